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


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_in_the_manual_leads_somewhere():
    links = [
        (page.parent / target if target else page, anchor)
        for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))
        for target, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        )
    ]
    assert links
    assert [path for path, _ in links if not path.exists()] == []
    assert [(path, name) for path, name in links if name and name not in anchors(path)] == []
