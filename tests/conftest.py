"""Settings for every test, made before Qt or numpy is first imported, and the optional models."""

import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests run in several processes, which a pool of BLAS threads in each would only slow down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Containers often set this, and each of hundreds of child processes would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture(scope="session")
def need_model():
    """A function that skips the test unless the model of that name has been downloaded."""
    from texweave.vision import catalog, store

    def need(name):
        if not store.is_present(catalog.MODELS[name]):
            stop = pytest.fail if os.environ.get("TEXWEAVE_REQUIRE_MODELS") else pytest.skip
            stop(f"the {name} model is absent: run `python3 install.py run download {name}`")

    return need


@pytest.fixture(scope="session")
def select_model(need_model):
    need_model("select")


@pytest.fixture
def no_models(tmp_path, monkeypatch):
    """An empty folder for the models."""
    monkeypatch.setenv("TEXWEAVE_MODELS", str(tmp_path / "models"))
    return tmp_path / "models"
