"""X.1, x.1 and 7.1."""

from itertools import count

import pytest

from nyxsim.protocols.arcadirect.layouts import WIRE
from tests.exchange.desk import OPTION, Desk
from tests.protocols.arcadirect.series import CALL
from tests.venue import Venue, pick, types

PNP = {**CALL, "ExecInst": "6"}
BREACHED = "Risk limit breached: enable it first"
IDS = count(100)


def ask(user, kind="N", limit=0, action="N", **fields):
    plain = {"CompanyGroupID": "FIRM", "Symbol": "XYZ", "RiskMgmtID": 9, "ExDestination": 103}
    (ack,) = user.send(WIRE.encode("X.1", Type=kind, UserLimit=limit, Action=action, **plain | fields))
    assert (ack.type, ack["RiskMgmtID"]) == ("x.1", 9)
    assert (ack["RequestStatus"] == "1") == bool(ack["Text"])
    return ack["Text"] or pick(ack, "Type", "UserLimit", "ActionStatus")


def hit(user, *sizes):
    for size in sizes:
        user.order(next(IDS), "2", size, 100, CompanyGroupID="OTHER", **CALL)


def test_set_query_disable_enable_and_switch_off(venue, ann):
    assert ask(ann) == ("N", 0, "D")
    assert ask(ann, action="E") == "No risk limit is set"
    assert venue.exchange.engine.ledger.watchers == []
    assert ask(ann, "T", 3) == ask(ann) == ("T", 3, "E")
    assert ask(ann, action="D") == ("T", 3, "D")
    assert ask(ann, "V", 20) == ("V", 20, "D")
    assert ask(ann, action="E") == ("V", 20, "E")
    for other in ({"ExDestination": 104}, {"Symbol": "QQQQ"}, {"CompanyGroupID": "OTHER"}):
        assert ask(ann, **other) == ("N", 0, "D")
    assert ask(ann, "X") == ask(ann) == ("N", 0, "D")


@pytest.mark.parametrize(
    ("kind", "name", "low", "high"),
    [("T", "trade", 3, 20), ("V", "volume", 20, 5000), ("P", "percent", 100, 2000)],
)
def test_ranges(ann, kind, name, low, high):
    assert [ask(ann, kind, limit) for limit in (low, high)] == [(kind, low, "E"), (kind, high, "E")]
    assert {ask(ann, kind, limit) for limit in (low - 1, high + 1)} == {
        f"A {name} limit must be {low} to {high}"
    }
    assert ask(ann) == (kind, high, "E")


def test_bad_fields(ann):
    assert ask(ann, "Z") == "Invalid Type 'Z'"
    assert ask(ann, action="Z") == "Invalid Action 'Z'"
    assert ask(ann, Symbol="") == "Invalid Symbol (unfilled)"
    assert ask(ann, CompanyGroupID="") == "Invalid CompanyGroupID (unfilled)"


@pytest.mark.parametrize(("kind", "limit"), [("T", 3), ("V", 30), ("P", 100)])
def test_a_breach_pulls_and_bars_only_the_firms_pnp_orders(venue, ann, bob, kind, limit):
    ask(ann, kind, limit)
    ann.order(1, "1", 30, 100, **PNP)
    ann.order(2, "1", 5, 50, **{**PNP, "PutOrCall": 0})
    spared = [{"ExecInst": ""}, {"Symbol": "QQQQ"}, {"ExDestination": 104}, {"CompanyGroupID": "THIRD"}]
    for id, fields in enumerate(spared, 3):
        ann.order(id, "1", 5, 50, **PNP | fields)
    hit(bob, 10, 10)
    assert types(ann.read()) == ["2.1"] * 2
    hit(bob, 10)
    _, alert = ann.read()
    assert pick(alert, "Symbol", "UserLimit", "ExDestination", "Type", "Status") == (
        "XYZ",
        limit,
        103,
        kind,
        "D",
    )
    assert [order.client_id for order in venue.exchange.engine.participants[0].orders.values()] == [
        3,
        4,
        5,
        6,
    ]
    assert ann.order(7, "1", 5, 50, **PNP)[0]["Text"] == ask(ann, action="D") == ask(ann, "X") == BREACHED
    assert types(ann.order(8, "1", 5, 50, **CALL)) == ["a.1"]
    assert ask(ann) == ask(ann, kind, limit) == (kind, limit, "B")
    assert ask(ann, action="E") == (kind, limit, "E")
    ann.order(7, "1", 30, 100, **PNP)
    hit(bob, 10)
    assert types(ann.read()) == ["2.1"]


def test_the_command_finishes_first_and_every_owner_hears(venue, ann, bob, vic):
    ask(ann, "T", 3)
    for id in range(1, 6):
        vic.order(id, "1", 1, 100, **PNP)
    desk = Desk(venue.exchange)
    elsewhere = desk.buy(OPTION, 1, "0.50", pnp=True, firm="FIRM")
    hit(bob, 4)
    assert (types(ann.read()), types(vic.read()), bob.read()) == (["7.1"], ["2.2"] * 4 + ["7.1"], [])
    assert elsewhere.end == "risk-limit"


def test_an_alert_follows_the_reports_of_a_replace(ann, bob):
    ask(ann, "V", 20)
    hit(bob, 20)
    ann.order(1, "1", 30, 50, **PNP)
    answers = ann.replace(2, 1, "1", 30, 100, **CALL)
    assert types(answers) == ["E.1", "2.1", "7.1"]  # No 5.1, since it traded and nothing rests.
    assert [each["SeqNum"] for each in answers] == [3, 4, 5]


def test_a_disabled_limit_counts_nothing(ann, bob):
    ask(ann, "T", 3, "D")
    ann.order(1, "1", 30, 100, **PNP)
    hit(bob, 1, 1, 1)
    assert types(ann.read()) == ["2.1"] * 3


@pytest.mark.parametrize(
    ("settings", "seconds", "state"),
    [("", "0.999", "B"), ("", "1", "E"), ("[markets.arca-options]\nrisk_window_seconds = 2", "1", "B")],
)
def test_the_window(settings, seconds, state):
    venue = Venue(settings, "arcadirect")
    ann, bob = venue.user("ANN"), venue.user("BOB")
    ask(ann, "T", 3)
    ann.order(1, "1", 30, 100, **PNP)
    hit(bob, 1, 1)
    venue.control.advance(seconds)
    hit(bob, 1)
    ann.read()
    assert ask(ann) == ("T", 3, state)
