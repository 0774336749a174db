from importlib.resources import files
from xml.etree import ElementTree

import pytest

from tests.cli.process import nyxsim

SHIPPED = files("nyxsim.protocols.fix") / "dictionaries"


@pytest.mark.parametrize("port", ["fix-eu", "fix-arca"])
def test_the_shipped_dictionary_is_current(port):
    advice = f"run: nyxsim dictionary {port} nyxsim/protocols/fix/dictionaries/{port}.xml"
    assert nyxsim("dictionary", port).stdout == (SHIPPED / f"{port}.xml").read_text(), advice


def test_a_multileg_order_has_its_groups():
    message = ElementTree.fromstring((SHIPPED / "fix-arca.xml").read_text()).find(".//*[@msgtype='AB']")
    groups = [(each.get("name"), each.get("required"), each[0].get("name")) for each in message.iter("group")]
    assert groups == [("NoLegs", "Y", "LegSymbol"), ("NoTradingSessions", "N", "TradingSessionID")]


@pytest.mark.parametrize(
    ("port", "name", "named"), [("utp-eu", "a.xml", "fix-eu"), ("fix-eu", "a.cfg", ".xml")]
)
def test_a_mistake_overwrites_nothing(tmp_path, port, name, named):
    (tmp_path / name).write_text("mine")
    done = nyxsim("dictionary", port, tmp_path / name)
    assert (done.returncode, named in done.stderr, (tmp_path / name).read_text()) == (2, True, "mine")
