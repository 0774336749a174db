import pytest

from nyxsim.engine.complex.matching import Matcher
from nyxsim.engine.events import End
from nyxsim.engine.orders import Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import UNIT, parse_price
from nyxsim.engine.reasons import Reason
from tests.engine.complex.desk import BUY, BUY_WRITE, SELL, SPREAD, STOCK, A, B, C, legs

ONE_BY_TWO = legs((1, B), (-2, A))


def test_the_better_complex_price_goes_first_then_the_legs_then_the_equal_one(desk):
    """CPX-3"""
    equal, better = desk.sell(5, "1.40"), desk.sell(2, "1.39")
    order = desk.buy(13, "1.40")
    assert (better.filled, desk.a_bid.filled, desk.b_offer.filled, equal.filled) == (2, 10, 10, 1)
    assert [size for _, size, _ in desk.prints()] == [2, 2, 10, 10, 1, 1]
    assert order.end is End.FILLED


def test_legging_takes_whole_units_and_stops_at_an_odd_contract(bare):
    """CPX-3"""
    bare.quote(A, "2.00", None, 5)
    bare.quote(A, "1.95", None)
    bare.quote(B, None, "3.40")
    assert bare.buy(9, "0.00", ONE_BY_TWO).leaves == 7
    assert bare.prints() == [(A, 4, "2.00"), (B, 2, "3.40")]


def test_no_leg_trades_if_one_cannot(desk):
    """CPX-3"""
    assert desk.buy(1, "9.00", legs((1, B), (1, C))).leaves == 1
    assert desk.prints() == []


def test_legging_walks_the_levels_and_their_reserves_through_the_away_quote(bare):
    """CPX-3"""
    bare.single(A, BUY, 20, "2.00", max_floor=1)
    bare.single(B, SELL, 6, "3.40", max_floor=2)
    bare.quote(B, None, "3.50", 2)
    bare.away(B, None, "3.30")
    order = bare.buy(10)
    assert (order.filled, order.end) == (8, End.UNFILLED)
    assert bare.average(order) == "1.425"


def test_a_blind_order_in_a_leg_betters_the_net_price(desk):
    """CPX-3, BLD-4: one unit sells A at 2.10 and one at 2.00."""
    desk.away(A, None, "2.10")
    desk.single(A, BUY, 1, "2.15", blind=True)
    order = desk.buy(2, "1.40")
    assert desk.prints() == [(A, 1, "2.10"), (A, 1, "2.00"), (B, 2, "3.40")]
    assert desk.average(order) == "1.35"


def test_a_stock_leg_trades_only_against_complex_orders(bare):
    """CPX-3, CPX-4: at the derived offer there is one way to price the legs."""
    bare.quote(A, "1.00", "1.10")
    bare.quote(STOCK, "80.90", "81.00", 500)
    assert bare.buy(2, "80.00", BUY_WRITE).filled == 0
    bare.sell(2, "79.90", BUY_WRITE)
    assert bare.prints() == [(A, 2, "1.00"), (STOCK, 200, "81.00")]


def test_complex_orders_trade_by_price_and_time_at_the_resting_price(desk):
    """CPX-4: on Amex too, whoever is a customer."""
    orders = desk.buy(2, "1.11"), desk.buy(9, "1.11", customer=True), desk.buy(1, "1.14")
    assert desk.average(desk.sell(3, "1.00")) == "1.12"
    assert [order.filled for order in orders] == [2, 0, 1]


def test_nothing_trades_outside_the_derived_market_until_it_moves(bare):
    """CPX-4, CPX-5"""
    bare.quote(A, "1.00", "1.10")
    bare.away(STOCK, "80.90", "81.00")
    buy, sell = bare.buy(1, "80.05", BUY_WRITE), bare.sell(1, "79.90", BUY_WRITE)
    assert bare.prints() == []
    bare.away(STOCK, "80.90", "81.10")
    assert bare.average(buy, BUY_WRITE) == bare.average(sell, BUY_WRITE) == "80.05"


def test_no_trade_without_leg_prices_of_a_cent_or_more(bare):
    """CPX-4: 2a + 3b makes 0.05 and 0.07, but neither 0.04 nor 0.06."""
    both = legs((2, A), (3, B))
    sells = [bare.sell(1, price, both) for price in ("0.04", "0.05", "0.06", "0.07")]
    bare.buy(4, "0.07", both)
    assert [sell.filled for sell in sells] == [0, 1, 0, 1]
    assert bare.prints() == [(A, 2, "0.01"), (B, 3, "0.01"), (A, 2, "0.02"), (B, 3, "0.01")]


def test_leg_prints_move_no_reference_price_and_elect_no_stop(desk):
    """CPX-4"""
    stop = desk.single(A, BUY, 1, "2.20", stop=2 * UNIT)
    desk.buy(1, "1.10")
    assert desk.sell(1, "1.10").filled == 1
    desk.quote(A, "1.00", None)
    assert (desk.book(A).last_price, stop.filled) == (None, 0)
    desk.buy(1, "1.40")
    assert (stop.filled, desk.prints()[-1]) == (1, (A, 1, "2.20"))


def test_a_resting_order_legs_in_when_a_price_or_a_size_changes(desk):
    """CPX-5"""
    order = desk.buy(2, "-0.70", ONE_BY_TWO)
    desk.quote(A, "2.05", None, 1)
    assert order.filled == 0
    desk.quote(A, "2.05", None, 1)
    assert (order.filled, desk.prints()) == (1, [(A, 1, "2.05"), (A, 1, "2.05"), (B, 1, "3.40")])


@pytest.mark.parametrize(("older", "newer", "price"), [("buy", "sell", "0.90"), ("sell", "buy", "1.40")])
def test_the_legs_go_first_for_the_newer_of_two_resting_orders(desk, older, newer, price):
    """CPX-3, CPX-5"""
    first, second = getattr(desk, older)(1, price, wait=True), getattr(desk, newer)(1, price, wait=True)
    desk.phase(A, Phase.HALTED)
    desk.advance(1)
    desk.phase(A, Phase.CONTINUOUS)
    assert (first.filled, second.filled) == (0, 1)


def test_it_can_be_cancelled_but_not_replaced(desk):
    """CPX-5"""
    order = desk.buy(2, "1.30")
    assert desk.engine.replace(order, desk.draft(SPREAD, 1, UNIT)) is Reason.COMPLEX_NO_REPLACE
    assert (order.leaves, desk.works_at(order)) == (2, "1.30")
    desk.engine.cancel(order)
    desk.quote(A, "2.15", None)
    assert (order.end, desk.prints()) == (End.CANCELLED, [])


def test_a_quote_change_touches_only_the_strategies_with_that_leg_and_orders(desk, monkeypatch):
    """CPX-5"""
    spread, other = desk.buy(1, "1.00"), desk.buy(1, "1.00", legs((1, B), (1, C)))
    seen = []
    monkeypatch.setattr(Matcher, "in_reach", lambda matcher: seen.append(matcher.book) or ())
    desk.quote(A, "2.05", None)
    desk.quote(A, "1.00", None)
    assert seen == [spread.book]
    desk.engine.cancel(other)
    assert not desk.book(C).followers


def test_a_book_that_stays_crossed_is_not_tried_pair_by_pair(bare, monkeypatch):
    """CPX-5"""
    bare.quote(A, "1.00", "1.10")
    bare.away(STOCK, "80.90", "81.00")
    for enter, price in [(bare.buy, "80.05")] * 50 + [(bare.sell, "79.90")] * 50:
        enter(1, price, BUY_WRITE)
    tried, price_of = [], Matcher._price
    monkeypatch.setattr(Matcher, "_price", lambda *pair: tried.append(pair) or price_of(*pair))
    bare.away(STOCK, "80.91", "81.00")
    assert 0 < len(tried) <= 4 * 100


def test_wait_holds_it_for_a_second(desk):
    """WAI-1"""
    held, cancelled = desk.buy(1, "1.40", wait=True), desk.buy(1, "1.40", wait=True)
    assert desk.sell(1, "1.20", validity=Validity.IOC).end is End.UNFILLED
    desk.engine.cancel(cancelled)
    desk.advance(0.999)
    assert desk.prints() == []
    desk.advance(0.001)
    assert (held.filled, desk.prints()) == (1, [(A, 1, "2.00"), (B, 1, "3.40")])


@pytest.mark.parametrize("phase", [Phase.HALTED, Phase.PRE_OPENING, Phase.CLOSING_CALL])
def test_it_trades_only_while_all_legs_are_continuous(desk, phase):
    order = desk.buy(1, "1.30")
    desk.phase(B, phase)
    assert desk.sell(1, "1.30") is Reason.LEG_NOT_TRADING
    desk.quote(A, "2.10", None)
    assert desk.prints() == []
    desk.phase(B, Phase.CONTINUOUS)
    assert desk.average(order) == "1.30"


def test_it_expires_with_any_option_leg_but_not_with_the_stock(desk):
    """GEN-7"""
    orders = desk.buy(1, "1.00"), desk.buy(1, "1.00", wait=True), desk.buy(1, "1.00", BUY_WRITE)
    desk.phase(STOCK, Phase.CLOSED)
    desk.phase(B, Phase.CLOSED)
    desk.advance(1)
    assert [order.end for order in orders] == [End.EXPIRED, End.EXPIRED, None]
    assert desk.buy(1, "1.00") is Reason.MARKET_CLOSED
    assert desk.buy(1, "1.00", BUY_WRITE) is Reason.LEG_NOT_TRADING
    desk.phase(B, Phase.CONTINUOUS)
    desk.quote(B, None, "3.40")
    assert desk.buy(1, "1.40").filled == 1


def test_an_empty_book_has_the_phase_of_its_legs(desk):
    book, _ = desk.complex.book_of(SPREAD)
    for phase in (Phase.HALTED, Phase.CLOSED, Phase.CONTINUOUS):
        desk.phase(A, phase)
        assert book.phase is phase


def owed(desk):
    return {firm: fees.amount for firm, fees in desk.complex.fees.items()}


def test_fees_are_per_option_contract_between_complex_orders(desk):
    """CPX-6"""
    desk.buy(1, "1.40", firm="LEGGED")
    desk.buy(3, "-1.00", ONE_BY_TWO, firm="ONE")
    desk.sell(2, "-1.00", ONE_BY_TWO, firm="TWO")
    assert owed(desk) == {"ONE": parse_price("0.60"), "TWO": parse_price("0.60")}
    desk.sell(1, "-1.00", ONE_BY_TWO, firm="ONE")
    desk.buy(1, "50.00", BUY_WRITE, firm="ONE")
    desk.sell(1, "50.00", BUY_WRITE, firm="TWO")
    assert owed(desk) == {"ONE": parse_price("1.00"), "TWO": parse_price("0.70")}


def test_fees_follow_corrections_and_busts(bare):
    """CPX-6, GEN-8"""
    bare.buy(5, "50.00", BUY_WRITE, firm="ONE")
    bare.sell(5, "50.00", BUY_WRITE, firm="TWO")
    option, stock = bare.ledger.trades
    for trade, change, left in [
        (stock, {}, "0.50"),
        (option, {"price": UNIT}, "0.50"),
        (option, {"size": 3}, "0.30"),
        (option, {}, "0"),
        (option, {}, "0"),
    ]:
        bare.ledger.amend(trade, **change)
        assert owed(bare) == dict.fromkeys(("ONE", "TWO"), parse_price(left))
