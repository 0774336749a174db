"""The manual says what the code does."""

import re
from pathlib import Path

import pytest

from nyxsim.exchange import parse_settings
from nyxsim.exchange.market_settings import Markets
from nyxsim.exchange.settings import Settings, UserSettings, standard_ports
from nyxsim.protocols.utp_eu import values
from nyxsim.protocols.utp_us.client import id_text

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


def test_links_to_headings_lead_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    pattern = re.compile(r"\]\(([^)#:]*)#([^)]+)\)")
    links = [(page, *link) for page in PAGES for link in pattern.findall(page.read_text())]
    assert links
    assert [
        (p.name, to, name) for p, to, name in links if name not in anchors(p.parent / (to or p.name))
    ] == []


def test_the_readme_links_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_every_table_port_and_market_is_in_the_settings_page():
    page = (ROOT / "docs/settings.md").read_text()
    markets = [field.alias or name for name, field in Markets.model_fields.items()]
    names = [*Settings.model_fields, *UserSettings.model_fields, *standard_ports(), *markets]
    assert [name for name in names if not re.search(rf"`\[?{name}[`.\]]", page)] == []


def test_the_ids_of_the_nyse_clients():
    rows = re.findall(r"^\| ([\d,]*\d)[^|]*\| `(\w+ \S+)`", (ROOT / "docs/utp-us.md").read_text(), re.M)
    assert len(rows) == 3
    assert [id_text(int(number.replace(",", ""))) for number, _ in rows] == [text for _, text in rows]


def test_every_error_code_is_listed():
    page = (ROOT / "docs/utp-eu.md").read_text()
    rows = [f"| {code} | {text} |" for code, text in map(values.error, values.REASON_CODES)]
    rows += [f"| {code} |" for code in values.FIELD_CODES.values()]
    assert [row for row in rows if row not in page] == []
