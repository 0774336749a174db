"""The manual says what the code does."""

import re
from pathlib import Path

import pytest

from nyxsim.exchange import parse_settings
from nyxsim.protocols.utp_eu import values

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.M | re.S)
    return [pytest.param(code, id=page.name) for page in PAGES for code in pattern.findall(page.read_text())]


@pytest.mark.parametrize("text", blocks("toml"))
def test_settings_examples_are_valid(text):
    assert parse_settings(text).model_fields_set


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_every_error_code_is_listed():
    page = (ROOT / "docs/utp-eu.md").read_text()
    rows = [f"| {code} | {text} |" for code, text in map(values.error, values.REASON_CODES)]
    rows += [f"| {code} |" for code in values.FIELD_CODES.values()]
    assert [row for row in rows if row not in page] == []
