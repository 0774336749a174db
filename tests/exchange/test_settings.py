import codecs
from decimal import Decimal

import pytest

from nyxsim.exchange import OperatorError, Settings, SettingsError, load_settings, parse_settings
from nyxsim.exchange.settings import standard_ports
from nyxsim.exchange.settings_file import built_in_text
from tests.venue import TOTAL, Venue, types

SAMPLE = "# Société\n[markets.europe.instruments.ABC]\ntick = 0.05\n"


def test_the_written_file_is_the_built_in_venue():
    assert parse_settings(built_in_text()).model_dump() == Settings(ports=standard_ports()).model_dump()


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + SAMPLE.encode(),
        SAMPLE.replace("\n", "\r\n").encode(),
        SAMPLE.replace("\n", "\r").encode(),
        SAMPLE.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + SAMPLE.encode("utf-16-be"),
        SAMPLE.encode("utf-16-le"),
        SAMPLE.encode("utf-32"),
    ],
)
def test_files_as_editors_save_them(tmp_path, data):
    (tmp_path / "venue.toml").write_bytes(data)
    assert load_settings(tmp_path / "venue.toml").markets.europe.instruments["ABC"].tick == Decimal("0.05")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('clok = "real"', "clok: unknown key; did you mean clock?"),
        ('clock = "fast"', "clock: must be 'real' or 'manual' (found \"fast\")"),
        ("version = 2", "version: this nyxsim reads settings of version 1, not 2"),
        ("[sessions]\nthrottle = -1", "sessions.throttle: must be greater than or equal to 0"),
        ('[users.A]\nenabled = "no"', "users.A.enabled: must be true or false"),
        ('[users.A]\ndialects = ["utp_eu"]', "did you mean utp-eu?"),
        ("[ports]\nutp-eu = 70000", "ports.utp-eu: must be less than or equal to 65535"),
        ("[markets.europa]", "markets.europa: unknown key; did you mean europe?"),
        ("[markets.europe.instruments.A]\ntick = 0", "markets.europe.instruments.A.tick: must be above zero"),
        ('[markets.europe.instruments.A]\ntick = "0,01"', "A.tick: must be a decimal number with a point"),
        ("[markets.europe.instruments.A]\ntick = 1e-10", "more than 9 decimal places"),
        ("[markets.europe.instruments.A]\ntick = 0.1\nreference = 1.05", "A.reference: must be a multiple"),
        ("[markets.europe.instruments.THIRTEENCHARS]", "a symbol is 1 to 12 ASCII characters"),
        ("clock_start = 2010-03-17T15:00:00", "clock_start: must have a time zone"),
        ("[layouts.utp-eu.D]\nExecInst = 77", "layouts.utp-eu.D.ExecInst: must be a table such as"),
        ("[layouts.utp-eu.D]\nExecInst = { offset = 73 }", "layouts.utp-eu.D.ExecInst"),
        ("[layouts.utp.D]", "layouts.utp: unknown dialect"),
        ("seed = 1\nclock = real", "not valid TOML: Invalid value (at line 2, column 9): 'clock = real'"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_what_is_right(text, expected):
    with pytest.raises(SettingsError) as error:
        parse_settings(text, "venue.toml")
    assert str(error.value).startswith("venue.toml: ")
    assert expected in str(error.value)


def test_unreadable_files(tmp_path):
    with pytest.raises(SettingsError, match=r"missing\.toml: cannot be read"):
        load_settings(tmp_path / "missing.toml")
    (tmp_path / "old.toml").write_bytes(SAMPLE.encode("cp1252"))
    with pytest.raises(SettingsError, match="line 1 is not UTF-8"):
        load_settings(tmp_path / "old.toml")


def test_a_users_table_overrides_only_what_it_sets():
    settings = parse_settings("[sessions]\nthrottle = 5\nstrict_numbering = true\n[users.ANN]\nthrottle = 0")
    assert (settings.user("ANN").throttle, settings.user("ANN").strict_numbering) == (0, True)
    assert settings.user("BOB").throttle == 5


def test_limits_are_met_with_a_refusal():
    ann = Venue("[limits]\nopen_orders = 1\ninstruments = 1").user("ANN")
    assert ann.order(1, Symbol="NEW")[0]["Text"] == "Too many instruments to list this Symbol"
    assert types(ann.order(1)) == ["a"]
    assert ann.order(2)[0]["Text"] == "Too many open orders"


@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        (lambda control: control.advance(-1), "seconds must be 0 or more"),
        (lambda control: control.advance(float("nan")), "seconds must be 0 or more"),
        (lambda control: control.advance(1e30), "end before 2200"),
        (lambda control: control.set_phase("asia", TOTAL, "halted"), "no market 'asia'"),
        (lambda control: control.set_phase("europe", TOTAL, "reserved"), "phase must be one of"),
    ],
)
def test_operator_mistakes(operation, expected):
    with pytest.raises(OperatorError, match=expected):
        operation(Venue().control)
