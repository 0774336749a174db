"""The Arca FIX port's orders."""

import pytest

from tests.protocols.fix.peer import OPTION, SERIES, FixPeer, kinds, view
from tests.venue import Venue

A, B = "XYZ300118C00050000", "XYZ300118C00055000"
LEG = "600=XYZ|608=OC|611=20300118|612={}|623=1|624={}|564=O|654={}"
SPREAD = f"555=2|{LEG.format(55, 1, 'x')}|{LEG.format(50, 2, 'y')}"
REVERSED = f"555=2|{LEG.format(55, 2, 'x')}|{LEG.format(50, 1, 'y')}"


@pytest.fixture
def venue():
    return Venue()


@pytest.fixture
def ann(venue):
    return FixPeer.on(venue, "ANN", "fix-arca", "108=0|95=6|96=0111Z1")


@pytest.fixture
def bob(venue):
    return FixPeer.on(venue, "BOB", "fix-arca")


def multileg(peer, id, price, legs=SPREAD, more="40=2"):
    return peer.send("AB", f"57=ARCA|11={id}|54=B|167=MLEG|38=5|44={price}|204=1|{more}|{legs}")


def test_flows_and_session_options(venue, ann, bob):
    story = ann.order("a", 5, more="50=DESK|55=VIA|65=B")
    _, plain = bob.order("a", 1, 30, more="55=VIA.B")
    story += (
        ann.read()
        + ann.replace("b", "a", 5, 80, more="55=VIA.B")
        + ann.cancel("c", "b", "", "57=ARCA|55=VIA.B")
    )
    assert view(story, 150, 39, 11, 41, 58) == [
        ("0", "0", "a", None, "New Order"),
        ("1", "1", "a", None, "Partially Filled"),
        ("E", "E", "b", "a", "Replace Pending"),
        ("5", "5", "b", "a", "Replaced"),
        ("6", "6", "c", "b", "Cancel Pending"),
        ("4", "4", "c", "b", "Cancelled"),
    ]
    about = (50, 57, 55, 65, 54, 30, 9730, 9731, 76)
    assert view([story[1], plain], *about) == [
        ("ARCA", "DESK", "VIA", "B", "5", "P", "A", "1", "ANN"),
        ("ARCA", None, "VIA", "B", "1", "P", None, None, None),
    ]
    venue.control.correct(1, price="9.99")
    assert (view(ann.read(), 20, 19, 31), bob.read()) == ([("2", story[1][17], "9.99")], [])


@pytest.mark.parametrize(
    ("market", "tags", "last", "added"),
    [("arca-options", "18=6", "PO", "B"), ("amex-options", "207=XASE", "AO", "A")],
)
def test_blind(venue, ann, bob, market, tags, last, added):
    """BLD-1, BLD-4, BLD-6"""
    venue.control.set_away(market, A, ask="1.10")
    assert view(ann.order("a", 1, 10, "1.20", f"9417=B|{tags}", on=OPTION), 150, 9417, 202) == [
        ("0", "B", "50.00")
    ]
    assert venue.control.book(market, A).bids == []
    bob.order("a", 2, 4, "1.00", tags, on=OPTION)
    assert view(ann.read(), 31, 30, 9730) == [("1.10", last, added)]


def test_light_alo_and_wait(venue, ann, bob):
    """LIT-2, ALO-2, WAI-1"""
    bob.order("a", 2, 30, "1.00", "111=10", on=OPTION)
    assert kinds(ann.order("a", 1, 20, "1.00", "18=6|9417=L", on=OPTION)) == ["8/0", "8/4"]
    assert "ALO" in ann.order("b", 1, 5, "1.00", "18=6|9416=A", on=OPTION)[0][58]
    assert kinds(ann.order("c", 1, 5, "1.00", "9416=W", on=OPTION)) == ["8/0"]
    venue.control.advance(1)
    assert kinds(ann.read()) == ["8/2"]


@pytest.mark.parametrize(
    ("tags", "on", "instructions"),
    [
        ("18=f 6", None, {"pnp": True, "sweep": True}),
        ("18=M", None, {"price_type": "midpoint"}),
        ("40=7|18=5", None, {"hidden": True}),
        ("40=P|18=R|211=-0.01", None, {"price_type": "peg", "peg_offset": "-0.01"}),
        ("40=B", None, {"validity": "on-close"}),
        ("7928=D|386=1|336=P2", None, {"self_trade": "decrement"}),
        (
            "11=20100317a|59=6|126=20100317-16:00:30",
            None,
            {"validity": "till-time", "expire_at": "2010-03-17T16:00:00.000000Z"},
        ),
        ("11=20100317a|59=1", OPTION, {"validity": "till-date", "expire_on": "9999-12-31"}),
        ("18=G", OPTION, {"all_or_none": True}),
        ("40=4|99=9.5", OPTION, {"stop": "9.50"}),
    ],
)
def test_tags_mean_what_the_table_says(venue, ann, tags, on, instructions):
    venue.control.set_away("arca-equities", "XYZ", bid="9.00", ask="11.00")
    assert kinds(ann.order("a", more=tags, on=on)) == ["8/0"]
    assert venue.control.orders()[0].instructions == instructions


@pytest.mark.parametrize(
    ("tags", "on", "answer", "named"),
    [
        ("18=d", None, "8/8", "(18)"),
        ("40=q", None, "8/8", "(40)"),
        ("8020=5", None, "8/8", "(8020)"),
        ("9417=P", None, "8/8", "PNP Plus"),
        ("59=1", OPTION, "8/8", "YYYYMMDD"),
        ("207=XNYS", OPTION, "8/8", "(207)"),
        ("57=", None, "3", "(57)"),
        ("47=", None, "3", "(47)"),
        ("204=3", OPTION, "3", "(50)"),
        ("38=1000000", None, "3", "(38)"),
        ("386=2|336=P1", None, "3", "(386)"),
        ("336=P1", None, "3", "(336)"),
    ],
)
def test_refusals_name_the_tag(venue, ann, tags, on, answer, named):
    answers = ann.order("a", more=tags, on=on)
    assert (kinds(answers), venue.control.orders()) == ([answer], [])
    assert named in answers[0][58]


def test_an_older_series_expires_on_the_saturday_after_the_third_friday(venue, ann):
    ann.order("a", more="205=", on=OPTION)
    assert venue.control.orders()[0].symbol == "XYZ300119C00050000"


def test_changes_must_match_the_order(ann):
    (ack,) = ann.order("a", more="18=6")
    answers = ann.replace("b", "a", more="18=1") + ann.replace("b", "a", 2) + ann.cancel("b", "a", "38=99")
    answers += ann.cancel("b", "a", "37=1") + ann.cancel("a", "a")
    assert view(answers, 35, 39, 434, 102) == [("9", "8", "2", None)] * 2 + [
        ("9", "8", "1", code) for code in (None, "1", None)
    ]
    fast = ann.replace("b", "a", 1, 50, more=f"9416=1|37={ack[37]}")
    assert view(fast, 150, 11, 41, 37, 38) == [("5", "a", "a", ack[37], "50")]


def test_bulk_cancel(ann, bob):
    for peer in (ann, bob):
        peer.order("a", more="115=FIRM")
        peer.order("b", 2, price="11", more="115=FIRM")
    assert view(ann.send("F", "57=ARCA|11=c|37=-999|54=2"), 150, 11) == [("6", "c"), ("4", "b")]
    assert kinds(ann.send("F", "57=ARCA|11=d|37=-888|76=FIRM") + bob.read()) == ["8/6", *["8/4"] * 3]


def test_pnp_plus_complex_reports_each_leg(venue, ann, bob):
    """PLS-2, PLS-4, CPX-4"""
    for id, (strike, side, price) in enumerate(
        [(50, 1, "2"), (50, 2, "2.2"), (55, 1, "3.1"), (55, 2, "3.4")]
    ):
        bob.order(id, side, 10, price, f"202={strike}", on=OPTION)
    acks = multileg(ann, "a", "-1.509", more="40=2|18=M")
    assert view(acks, 150, 442, 654, 54, 202, 38, 44, 18) == [
        ("0", "2", "x", "1", "55.00", "5", "-1.50", "M"),
        ("0", "2", "y", "2", "50.00", "5", "-1.50", "M"),
    ]
    multileg(bob, "a", "1.00", REVERSED)
    paid = {fill[654]: round(100 * float(fill[31])) for fill in ann.read()}
    assert paid["x"] - paid["y"] == 135


def test_complex_cancel_and_refusals(ann):
    multileg(ann, "a", "-1")
    assert view(ann.replace("b", "a", on=OPTION), 35, 58) == [("9", "A complex order cannot be replaced")]
    cancelled = ann.cancel("b", "a", "54=B|38=5", f"57=ARCA|{SERIES}")
    assert view(cancelled, 150, 442, 151) == [("6", "3", "5"), ("4", "2", "0"), ("4", "2", "0")]
    for legs, more, text in [
        (f"555=1|{LEG.format(55, 1, 'x')}", "40=2", "two legs"),
        (SPREAD.replace("654=y", "654=x"), "40=2", "(654)"),
        (SPREAD, "40=1|18=M", "limit"),
        (SPREAD, "40=2|59=1", "day or IOC"),
        (SPREAD, "40=2|18=6|9417=L", "(9417)"),
    ]:
        (refused,) = multileg(ann, "c", "-1", legs, more)
        assert (refused[150], refused[442]) == ("8", "3")
        assert text in refused[58]
    for broken in (SPREAD.replace("555=2", "555=3"), SPREAD.replace("600=XYZ|", "", 1)):
        assert kinds(multileg(ann, "c", "-1", broken)) == ["3"]
