"""A real QuickFIX initiator against both ports, on the real clock and with dictionary validation on."""

import pytest

from nyxsim.exchange import Settings
from nyxsim.testing.venue import Venue
from tests.protocols.fix.peer import OPTION, STOCK, kinds, view
from tests.protocols.fix.quickfix.initiator import build, running
from tests.venue import TOTAL

CALL, HIGHER_CALL = "XYZ300118C00050000", "XYZ300118C00055000"
LEG = "600=XYZ|608=OC|611=20300118|612={}|623=1|624={}|564=O|654={}"
SPREAD = f"555=2|{LEG.format(55, 1, 'x')}|{LEG.format(50, 2, 'y')}"


@pytest.fixture(scope="session")
def program(tmp_path_factory):
    return build(tmp_path_factory.mktemp("quickfix"))


@pytest.fixture
def venue():
    with Venue(Settings(clock="real")) as venue:
        yield venue


def order(on, id, size, price, more="", type="D"):
    return f"35={type}|{on}|11={id}|21=1|54=1|38={size}|40=2|44={price}|{more}".rstrip("|")


def test_fix_eu(program, venue, tmp_path):
    """PAS-5, GEN-8"""
    other, on = venue.counterparty("utp-eu"), f"55={TOTAL}"
    with running(program, tmp_path, "fix-eu", venue.address("fix-eu")) as quick:
        other.sell(TOTAL, 100, "10.10")
        story = quick.ask(order(on, "a", 100, "10.00", "18=p"))
        story += quick.ask(order(on, "b", 100, "10.10", "18=p"))
        story += quick.ask(order(on, "c", 100, "10.10", "18=p|41=a", "G"))
        story += quick.ask(order(on, "d", 100, "10.01", "18=p|41=a", "G"))
        other.sell(TOTAL, 100, "10.01")
        story += quick.reports(1)
        assert view(story, 35, 11, 150, 18, 9955) == [
            ("8", "a", "0", "p", None),
            ("8", "b", "8", "p", "20443"),
            ("9", "c", None, "p", "20443"),
            ("8", "d", "5", "p", None),
            ("8", "d", "2", "p", None),
        ]
        bust(venue, quick, story[-1])
        drop_and_recover(venue, quick, "fix-eu", on, lambda size: other.sell(TOTAL, size, "10.00"))


def test_fix_arca(program, venue, tmp_path):
    """BLD-1, BLD-4, LIT-2, ALO-2, WAI-1, PLS-2, CPX-4, GEN-8"""
    other = venue.counterparty("arcadirect")
    with running(program, tmp_path, "fix-arca", venue.address("fix-arca")) as quick:
        venue.set_away("arca-options", CALL, ask="1.10")
        blind = quick.ask(order(OPTION, "blind", 10, "1.20", "18=6|9417=B"))
        assert venue.book("arca-options", CALL).bids == []
        other.sell(CALL, 10, "1.00")
        blind += quick.reports(1)
        assert view(blind, 150, 9417, 31, 9730) == [("0", "B", "0", None), ("2", "B", "1.10", "B")]
        bust(venue, quick, blind[-1])
        venue.set_away("arca-options", CALL)

        other.sell(CALL, 30, "1.00", max_floor=10)
        assert kinds(quick.ask(order(OPTION, "light", 20, "1.00", "18=6|9417=L"), 2)) == ["8/0", "8/4"]
        assert kinds(quick.ask(order(OPTION, "taker", 5, "1.00", "18=6|9416=A"))) == ["8/8"]
        for id, tags in (("shown", "9417=L"), ("alo", "9416=A")):
            story = quick.ask(order(OPTION, id, 5, "0.90", f"18=6|{tags}"))
            other.sell(CALL, 5, "0.90")
            assert view(story + quick.reports(1), 11, 150, 32) == [(id, "0", "0"), (id, "2", "5")]
        waited = quick.ask(order(OPTION, "wait", 10, "1.00", "9416=W"), 2)
        assert view(waited, 150, 9416, 32) == [("0", "W", "0"), ("2", "W", "10")]

        other.buy(CALL, 10, "0.80")
        other.buy(HIGHER_CALL, 10, "3.10")
        other.sell(HIGHER_CALL, 10, "3.40")
        plus = f"35=AB|57=ARCA|11=plus|54=B|167=MLEG|38=5|40=2|44=-2.50|204=1|18=M|{SPREAD}"
        assert view(quick.ask(plus, 2), 150, 442, 654) == [("0", "2", "x"), ("0", "2", "y")]
        other.sell(f"B1-{HIGHER_CALL}_S1-{CALL}", 5, "2.20")
        assert sorted(view(quick.reports(2), 654, 150, 32)) == [("x", "2", "5"), ("y", "2", "5")]

        drop_and_recover(venue, quick, "fix-arca", STOCK, lambda size: other.sell("XYZ", size, "10.00"))


def bust(venue, quick, fill):
    venue.bust(venue.trades()[-1].id)
    assert view(quick.reports(1), 20, 19, 32) == [("1", fill[17], fill[32])]


def drop_and_recover(venue, quick, port, on, sell):
    """Each side has messages that the other has missed: two fills, and an order."""
    assert kinds(quick.ask(order(on, "rests", 300, "10.00"))) == ["8/0"]
    venue.disconnect(port, "QUICK")
    quick.wait_for("logout")
    before = len(quick.seen("app"))
    sell(100)
    sell(200)
    quick.tell(order(on, "offline", 100, "9.99"))
    quick.tell("return")
    quick.reports(3)
    quick.settle()
    recovered = quick.seen("app")[before:]
    assert view(recovered, 11, 150, 32) == [
        ("rests", "1", "100"),
        ("rests", "2", "200"),
        ("offline", "0", "0"),
    ]
    assert view(recovered[:2], 43) == [("Y",), ("Y",)]
    assert ("2" in kinds(quick.seen("out")), "2" in kinds(quick.seen("in"))) == (True, True)
    assert [each.client_id for each in venue.orders(user="QUICK")] == ["offline"]

    ids = [report[17] for report in quick.seen("app") if 17 in report]
    assert len(set(ids)) == len(ids)
