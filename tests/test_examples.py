import re
import runpy
from pathlib import Path

import pytest

from texweave.files import read_image

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_an_example_writes_the_pictures_that_it_names(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    promised = re.findall(r"\w+\.(?:png|jpg)", runpy.run_path(str(script))["__doc__"])
    assert sorted(promised) == sorted(path.name for path in tmp_path.iterdir())
    assert all(read_image(name).pixels.std() > 5 for name in promised)


def test_every_link_in_the_manual_leads_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    links = [
        page.parent / target
        for page in pages
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
