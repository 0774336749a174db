"""Scenarios and the venue over FIX."""

from decimal import Decimal

import pytest

from nyxsim.testing.scenarios import load, play, shipped
from nyxsim.testing.venue import Venue

PORTS = {"utp-eu": "fix-eu", "arcadirect": "fix-arca"}
WARRANTS = {"bid-only", "reservation", "rfe", "warrant-opening"}


def fix_port(path):
    return next((port for name, port in PORTS.items() if f"\ndialect {name}\n" in path.read_text()), None)


@pytest.mark.parametrize("name", [n for n, path in shipped().items() if fix_port(path) and n not in WARRANTS])
async def test_a_scenario_gives_the_same_trades_over_fix(name):
    path = shipped()[name]
    binary, fix = await play(load(path)), await play(load(path, fix_port(path)))
    assert (binary.mismatch, fix.mismatch) == (None, None)
    assert fix.trades == binary.trades


@pytest.mark.parametrize("dialect", PORTS.values())
def test_the_venue_expects_by_name_or_tag(dialect):
    with Venue() as exchange:
        exchange.client("ALICE", dialect).buy("XYZ", 300, "10.00")
        exchange.counterparty(dialect).sell("XYZ", 100, "10.00")
        exchange.expect_from("ALICE", "D", **{"38": "300"})
        assert exchange.expect("ALICE", "8", LastShares=100, LastPx=Decimal(10))["151"] == "200"
        with pytest.raises(AssertionError, match="LastShares is '100', not 99"):
            exchange.expect("ALICE", "8", LastShares=99, timeout=0)
        assert any(
            "Execution Report" in line and "LeavesQty(151)=200" in line for line in exchange.conversation()
        )
