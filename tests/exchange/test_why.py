"""An order's story names the rule behind each step."""

import pytest

from nyxsim.engine.orders import Order, PriceType, SelfTrade, Side
from nyxsim.engine.prices import parse_price
from nyxsim.exchange import Exchange, Operator, OperatorError, parse_settings
from tests.exchange.desk import OPTION, SERIES, STOCK, Desk

EUROPE = ("europe", "FR0000120271")
WARRANT = ("warrants", "FRWARRANT001")


class Venue(Desk):
    def __init__(self, settings=""):
        self.exchange = Exchange(parse_settings(f'clock = "manual"\n{settings}'))
        self.control = Operator(self.exchange)
        super().__init__(self.exchange)

    def rules(self, order):
        return [step.rule for step in self.control.why(order.id)]

    def texts(self, order):
        return [step.text for step in self.control.why(order.id)]

    def replace(self, order, size, price):
        given = (order.book, order.side, size, parse_price(price), order.terms)
        assert self.engine.replace(order, Order(self.participant, next(self._ids), *given)) is None


@pytest.fixture
def venue():
    return Venue()


def test_a_plain_order_has_a_story_and_no_notes(venue):
    """GEN-1"""
    venue.sell(EUROPE, 30, "10.00")
    order = venue.buy(EUROPE, 100, "10.05")
    venue.control.advance(5)
    venue.sell(EUROPE, 20, "10.01")
    venue.engine.cancel(order)
    assert order.notes is None
    assert [(step.time[17:19], step.rule, step.text) for step in venue.control.why(order.id)] == [
        ("00", None, "accepted: buy 100 FR0000120271 at 10.05"),
        ("00", "GEN-1", "bought 30 at 10.00 in trade 1: the resting order's price"),
        ("00", "GEN-1", "rested at 10.05, last in the queue at that price"),
        ("05", "GEN-1", "bought 20 at 10.05 in trade 2: its own price, as the resting order"),
        ("05", None, "ended: cancelled at its owner's request"),
    ]


def test_replaces_say_what_became_of_priority(venue):
    """GEN-2"""
    order = venue.buy(EUROPE, 100, "9.90")
    venue.replace(order, 50, "9.90")
    venue.replace(order, 50, "9.95")
    assert venue.texts(order) == [
        "accepted: buy 100 FR0000120271 at 9.90",
        "rested at 9.90, last in the queue at that price",
        "replaced with a total of 50 at 9.90, and kept its priority",
        "replaced with a total of 50 at 9.95, and lost its priority: a new price",
        "rested at 9.95, last in the queue at that price",
    ]


def test_blind_then_displayed(venue):
    """BLD-1, BLD-2, BLD-4"""
    venue.control.set_away(*OPTION, ask="1.10")
    order = venue.buy(OPTION, 10, "1.20", blind=True)
    venue.sell(OPTION, 4, "1.05")
    venue.control.set_away(*OPTION, ask="1.25")
    assert venue.rules(order) == [None, "BLD-1", "BLD-4", "BLD-2"]
    assert venue.texts(order)[1] == "went blind: its limit 1.20 crosses the away offer 1.10"


def test_held_flashed_and_routed():
    """WAI-1, OPT-4, OPT-5, PNP-1"""
    venue = Venue("[markets.arca-options]\nflash_seconds = 0.5")
    venue.control.set_away(*OPTION, ask="1.10")
    routed, held = venue.buy(OPTION, 10, "1.10"), venue.buy(OPTION, 10, "1.10", wait=True)
    venue.control.advance(1)
    assert venue.rules(routed) == [None, "OPT-5", "OPT-5", "OPT-4", None]
    assert venue.rules(held) == [None, "WAI-1", "WAI-1", "PNP-1", "PNP-1"]


def test_reserve_peg_collar_auction_and_bust(venue):
    """GEN-4, GEN-8, EUR-3, EUR-6, AUC-1"""
    reserve = venue.buy(EUROPE, 100, "10.00", max_floor=10)
    venue.sell(EUROPE, 10, "10.00")
    assert venue.rules(reserve) == [None, "GEN-1", "GEN-1", "GEN-4"]
    peg = venue.buy(EUROPE, 5, None, price_type=PriceType.PEG)
    venue.buy(EUROPE, 5, "10.01")
    assert venue.rules(peg) == [None, "EUR-3", "GEN-1", "EUR-3"]
    venue.sell(EUROPE, 5, "11.50")
    far = venue.buy(EUROPE, 5, "11.50")
    venue.control.set_phase(*EUROPE, "continuous")
    venue.control.bust(2)
    assert venue.rules(far) == [None, "EUR-6", "GEN-1", "AUC-1", None, "GEN-8"]


def test_stop_self_trade_and_cross(venue):
    """EUR-4"""
    stop = venue.buy(OPTION, 1, "1.00", stop=parse_price("1.10"))
    venue.sell(OPTION, 1, "1.10")
    venue.buy(OPTION, 1, "1.10")
    assert [text.split()[0] for text in venue.texts(stop)] == ["accepted:", "set", "elected:", "rested"]
    terms = {"self_trade": SelfTrade.DECREMENT, "firm": "F"}
    old, new = venue.buy(STOCK, 300, "10.00", **terms), venue.sell(STOCK, 100, "10.00", **terms)
    assert venue.texts(old)[0].startswith("accepted: buy 300")
    assert venue.texts(old)[2].startswith(f"lost 100 instead of trading with order {new.id}")
    assert venue.rules(venue.buy(EUROPE, 5, "10.00", cross=True)) == [None, "EUR-4", None]


def test_a_warrant_order_waits_for_the_issuer(venue):
    """WAR-7, WAR-8, WAR-10"""
    venue.control.start_issuer(WARRANT[1], answers="never")
    order = venue.buy(WARRANT, 10, "1.05")
    venue.control.advance(1)
    assert venue.rules(order) == [None, "WAR-7", "WAR-8", "WAR-10", None]


def test_complex_orders(venue):
    """CPX-3, PLS-2, PLS-3"""
    other = ("arca-options", "XYZ300118C00055000")
    strategy = f"B1-{SERIES}_S1-{other[1]}"
    venue.sell(OPTION, 10, "2.00")
    venue.buy(other, 10, "1.00")
    plus = venue.complex("arca-options", strategy, 1, "1.50", plus=True)
    venue.buy(other, 10, "1.10")
    assert venue.rules(plus) == [None, "PLS-2", "PLS-3"]
    assert venue.rules(venue.complex("arca-options", strategy, 1, "0.90")) == [None, "CPX-3", "CPX-3", None]


def test_what_is_forgotten_is_said():
    venue = Venue("[limits]\nhistory = 2")
    order = venue.buy(EUROPE, 1000, "10.00")
    for size in range(999, 949, -1):
        venue.sell(EUROPE, 1, "10.00")
        venue.replace(order, size, "10.00")
    assert len(order.notes) == 40
    assert venue.texts(order)[1].startswith("10 steps")
    assert "fills are forgotten" in venue.texts(order)[2]
    with pytest.raises(OperatorError, match="there is no order 2,"):
        venue.control.why(2)


def test_a_refusal_keeps_its_circumstances(venue):
    """PAS-1"""
    venue.sell(EUROPE, 10, "10.00")
    assert venue.enter(EUROPE, Side.BUY, 10, "10.00", passive=True) is None
    (refusal,) = venue.control.refusals("DESK", "2")
    assert refusal.rule == "PAS-1"
    assert "the best offer was 10.00" in refusal.text
    assert venue.control.refusals("DESK", 1) == venue.control.refusals("OTHER") == []


def test_the_narrator_says_each_step_once(venue):
    lines = []
    venue.exchange.narrate(lines.append)
    order = venue.buy(EUROPE, 100, "9.90")
    for act in (
        lambda: venue.replace(order, 50, "9.95"),
        lambda: venue.sell(EUROPE, 50, "9.95"),
        lambda: venue.control.bust(1),
        lambda: venue.buy(EUROPE, 1, "9.951"),
    ):
        venue.exchange.flush()
        act()
    venue.exchange.flush()
    told = [line.split(": ", 1)[1].split(" [")[0] for line in lines if line.startswith("why DESK order 1:")]
    assert told == venue.texts(order)
    assert lines[-1].endswith("the tick is 0.01) [GEN-6]")
