"""The manual is current, and its links lead somewhere."""

import re

import pytest

from scripts import function_reference
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def without_figures(text):
    """A last digit may differ between machines, and the figures have tests of their own."""
    return re.sub(r"-?\d[\d.,]*(e[-+]\d+)?", "#", text)


@pytest.mark.parametrize("language", function_reference.PAGES)
def test_the_function_reference_is_current(language):
    written = function_reference.PAGES[language].read_text(encoding="utf-8")
    assert without_figures(written) == without_figures(function_reference.page(language)), (
        "run python scripts/function_reference.py"
    )


def test_links_lead_to_files_and_the_readme_lists_every_page():
    links = {page: re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")) for page in PAGES}
    assert [(page.name, link) for page in PAGES for link in links[page] if not (page.parent / link).exists()] == []
    assert set(PAGES[1:]) <= {ROOT / link for link in links[PAGES[0]]}
