"""The European FIX port's orders."""

import pytest

from tests.protocols.fix.peer import FixPeer, kinds, view
from tests.venue import TOTAL, Venue, pick


@pytest.fixture
def venue():
    return Venue()


@pytest.fixture
def ann(venue):
    return FixPeer.on(venue, "ANN")


def test_an_orders_life_against_a_binary_client(venue, ann):
    story = ann.order("a", more="18=p|1=ACC|111=60")
    assert pick(venue.user("BOB").order(1, "2", 30)[1], "LastShares", "LastPx") == (30, 1000)
    story += ann.read() + ann.replace("b", "a", 1, 80, "10.01") + ann.cancel("c", "b")
    assert view(story, 150, 39, 11, 41, 38, 44, 32, 31, 14, 151, 6, 18) == [
        ("0", "0", "a", None, "100", "10.00", "0", "0", "0", "100", "0", "p"),
        ("1", "1", "a", None, "100", "10.00", "30", "10.00", "30", "70", "10.00", "p"),
        ("5", "1", "b", "a", "80", "10.01", "0", "0", "30", "50", "10.00", None),
        ("4", "4", "c", "b", "80", "10.01", "0", "0", "30", "0", "10.00", None),
    ]
    assert len({message[37] for message in story}) == 1
    assert len({message[17] for message in story}) == 4
    assert view(story[:1], 1, 55, 111) == [("ACC", TOTAL, "60")]


@pytest.mark.parametrize(
    ("tags", "code", "text"),
    [
        ("40=1|44=", "20195", "Invalid ExecInst on Order"),
        ("40=3", "20195", "Invalid ExecInst on Order"),
        ("59=3", "20195", "Invalid ExecInst on Order"),
        ("59=1", "20195", "Invalid ExecInst on Order"),
        ("54=8", "20195", "Invalid ExecInst on Order"),
        ("110=10", "20238", "MinQty forbidden for this OrdType"),
        ("110=0", "20238", "MinQty forbidden for this OrdType"),
        ("59=7", "20293", "No ExecInst on MOC/LOC"),
        ("44=10.10", "20443", "Passive order cannot cross opposite side"),
        ("", "20417", "Type of Price invalid for this phase"),
    ],
)
def test_passive_codes_on_8_and_9(venue, ann, tags, code, text):
    """PAS-1, PAS-2, PAS-3, PAS-4, PAS-5, PAS-6, GEN-3"""
    ann.order("a")
    ann.order("s", 2, price="10.10")
    if code == "20417":
        venue.control.set_phase("europe", TOTAL, "pre-opening")
    answers = ann.order("b", more=f"18=p|{tags}") + ann.replace("b", "a", more=f"18=p|{tags}")
    assert view(answers, 35, 39, 18, 9955, 58) == [("8", "8", "p", code, text), ("9", "0", "p", code, text)]
    assert [order.client_id for order in venue.control.orders()] == ["a", "s"]


def test_expiry_status_and_late_changes(venue, ann):
    """GEN-7"""
    ann.order("a", more="59=6|126=20100317-15:00:10")
    assert view(ann.send("H", f"11=a|55={TOTAL}|54=1"), 20, 39, 151) == [("3", "0", "100")]
    venue.control.advance(10)
    assert view(ann.read(), 150, 39) == [("C", "C")]
    assert view(ann.cancel("b", "a") + ann.replace("b", "z"), 35, 434, 102, 39) == [
        ("9", "1", "0", "C"),
        ("9", "2", "1", "8"),
    ]


def test_cross_and_bust(venue, ann):
    """EUR-4, GEN-8"""
    _, bought, sold = ann.order("a", 8)
    assert view([bought, sold], 54, 32) == [("1", "100"), ("2", "100")]
    venue.control.bust(1)
    assert view(ann.read(), 20, 19, 32) == [("1", bought[17], "100"), ("1", sold[17], "100")]


@pytest.mark.parametrize(
    ("tags", "named"),
    [
        ("18=G", "(18)"),
        ("40=4", "(40)"),
        ("59=1", "(59)"),
        ("54=5", "(54)"),
        ("99=9", "(99)"),
        ("55=FRWARRANT001", "Symbol"),
    ],
)
def test_what_the_market_lacks_is_refused_by_name(ann, tags, named):
    answers = ann.order("a", more=tags)
    assert kinds(answers) == ["8/8"]
    assert named in answers[0][58]
