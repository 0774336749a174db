"""PNP Blind, and what it meets."""

import pytest

from nyxsim.engine.events import End, Liquidity
from nyxsim.engine.orders import Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from tests.engine.harness import (
    Accepted,
    Ended,
    Moved,
    Refused,
    Replaced,
    Routed,
    Traded,
)


def test_it_trades_all_local_size_up_to_the_away_offer_then_goes_blind(each):
    """BLD-1, BLD-6"""
    each.away(ask="1.10")
    reserve = each.sell(300, "1.09", max_floor=100)
    equal, worse = each.sell(50, "1.10"), each.sell(50, "1.11")
    assert each.buy(400, "1.20", blind=True) == [
        Accepted(4),
        Traded(reserve, 4, 100, "1.09"),
        Traded(reserve, 4, 200, "1.09"),
        Traded(equal, 4, 50, "1.10"),
    ]
    assert (each.bids(), each.asks()) == ([], [(worse.id, 50, "1.11")])
    assert each.orders[4].leaves == 50


@pytest.mark.parametrize("ask", [None, "1.11"])
def test_one_that_is_not_marketable_is_displayed_at_once(each, ask):
    """BLD-2"""
    each.away(ask=ask)
    blind = each.buy(10, "1.10", blind=True)
    assert each.bids() == [(blind.id, 10, "1.10")]


def test_it_follows_the_away_offer_and_is_displayed_once_clear(each):
    """BLD-2, BLD-4"""
    each.away(ask="1.10")
    blind = each.buy(10, "1.20", blind=True)
    for ask in ("1.10", "1.05", "1.15", "1.20"):
        assert each.away(ask=ask) == []
        assert (each.bids(), each.works_at(blind)) == ([], ask)
        assert each.sell(1, "1.00") == [Accepted(sell := max(each.orders)), Traded(blind, sell, 1, ask)]
        assert each.fills[-1].liquidity is Liquidity.ADDED_BLIND
    each.away(ask="1.21")
    assert each.bids() == [(blind.id, 6, "1.20")]


def test_once_displayed_it_stands_its_ground(each):
    """BLD-3, OPT-3"""
    blind = each.buy(10, "1.20", blind=True)
    each.away(ask="1.10")
    assert each.bids() == [(blind.id, 10, "1.20")]
    assert each.replace(blind, 10, "1.15", blind=True) == [Refused(Reason.BLIND_STANDS_ITS_GROUND)]
    for size in (5, 20):
        assert each.replace(blind, size, "1.20", blind=True) == [Replaced(blind)]
        assert each.bids() == [(blind.id, size, "1.20")]
    assert each.sell(4, "1.00")[1:] == [Traded(blind, 2, 4, "1.20")]
    assert each.replace(blind, 20, "1.09", blind=True) == [Replaced(blind)]
    assert each.bids() == [(blind.id, 16, "1.09")]


def test_dropping_the_flag_for_a_while_does_not_let_it_hide_again(market):
    """BLD-3"""
    market.away(ask="1.10")
    blind = market.buy(10, "1.05", blind=True)
    market.replace(blind, 10, "1.06", pnp=True, validity=Validity.TILL_TIME, expire_at=market.after(9))
    assert market.replace(blind, 10, "1.20", blind=True) == [Refused(Reason.BLIND_STANDS_ITS_GROUND)]


def test_it_cannot_come_out_of_hiding_across_the_away_quote(equities):
    """BLD-3"""
    equities.away(ask="1.10")
    blind = equities.buy(10, "1.05", blind=True)
    equities.replace(blind, 10, "1.20", hidden=True)
    assert equities.replace(blind, 10, "1.20", blind=True) == [Refused(Reason.BLIND_STANDS_ITS_GROUND)]


def test_replaced_into_a_plain_pnp_it_has_no_ground_to_stand(market):
    """BLD-3, PNP-1"""
    market.away(ask="1.10")
    blind = market.buy(10, "1.05", blind=True)
    assert market.replace(blind, 10, "1.20", pnp=True) == [Replaced(blind), Ended(blind, End.WOULD_LOCK)]


def test_a_displayed_one_held_again_neither_hides_nor_crosses(market):
    """BLD-3, WAI-1"""
    blind = market.buy(10, "1.05", blind=True)
    market.replace(blind, 10, "1.20", blind=True, wait=True)
    market.away(ask="1.10")
    assert market.advance(1) == [Ended(blind, End.WOULD_LOCK)]


def test_blind_orders_rank_by_time_alone_and_ahead_of_the_book(each):
    """BLD-4, and on Amex ahead of a customer and without OPT-2's sharing"""
    shown = each.buy(10, "1.10", customer=True)
    each.away(ask="1.10")
    first, second = each.buy(5, "1.10", blind=True), each.buy(50, "1.30", blind=True, customer=True)
    assert each.sell(60, "1.10")[1:] == [
        Traded(first, 4, 5, "1.10"),
        Traded(second, 4, 50, "1.10"),
        Traded(shown, 4, 5, "1.10"),
    ]


def test_a_better_displayed_bid_trades_before_it(market):
    """BLD-4, GEN-1"""
    shown = market.buy(5, "1.15")
    market.away(ask="1.10")
    blind = market.buy(5, "1.20", blind=True)
    assert market.sell(6, "1.00")[1:] == [Traded(shown, 3, 5, "1.15"), Traded(blind, 3, 1, "1.10")]


def test_an_away_change_trades_them_by_time_then_displays_them_at_the_back(each):
    """BLD-5"""
    shown = each.buy(5, "1.14")
    each.away(ask="1.10")
    first, second, third = (each.buy(10, limit, blind=True) for limit in ("1.30", "1.15", "1.14"))
    fourth = each.buy(10, "1.14", blind=True)
    offer = each.sell(14, "1.15")
    assert each.away(ask="1.20") == [Traded(offer, first, 10, "1.15"), Traded(offer, second, 4, "1.15")]
    assert each.bids() == [
        (second.id, 6, "1.15"),
        (shown.id, 5, "1.14"),
        (third.id, 10, "1.14"),
        (fourth.id, 10, "1.14"),
    ]


def test_it_reaches_a_reserve_order_when_the_away_offer_rises(market):
    """BLD-5, GEN-4"""
    market.away(ask="1.10")
    blind, reserve = market.buy(8, "1.20", blind=True), market.sell(20, "1.12", max_floor=3)
    assert market.away(ask="1.15") == [Traded(reserve, blind, 3, "1.12"), Traded(reserve, blind, 5, "1.12")]
    assert market.asks() == [(reserve.id, 3, "1.12")]


def test_a_blind_reserve_order_trades_whole_and_shows_its_floor_once_clear(market):
    """BLD-1, BLD-2"""
    market.away(ask="1.10")
    blind = market.buy(20, "1.20", blind=True, max_floor=3)
    assert market.sell(8, "1.10")[1:] == [Traded(blind, 2, 8, "1.10")]
    market.away()
    assert market.bids() == [(blind.id, 3, "1.20")]


def test_it_is_displayed_when_a_routed_order_takes_the_away_offer(market):
    """BLD-2, OPT-4"""
    market.away(ask="1.10", size=5)
    blind = market.buy(10, "1.20", blind=True)
    assert market.buy(5, "1.10")[1:] == [Routed(2, 5, "1.10")]
    assert market.bids() == [(blind.id, 10, "1.20")]


def test_two_that_come_clear_together_trade_at_the_older_ones_limit(market):
    """BLD-5, GEN-1"""
    market.away(bid="1.15", ask="1.10")
    buy, sell = market.buy(5, "1.20", blind=True), market.sell(5, "1.05", blind=True)
    assert market.away(bid="1.00", ask="1.30") == [Traded(buy, sell, 5, "1.20")]


@pytest.mark.parametrize(
    ("size", "price", "first"),
    [(4, "1.20", 1), (6, "1.20", 2), (5, "1.25", 2)],
    ids=["smaller", "larger", "repriced"],
)
def test_a_replace_while_blind(each, size, price, first):
    """BLD-4, GEN-2"""
    each.away(ask="1.10")
    each.buy(5, "1.20", blind=True)
    each.buy(5, "1.20", blind=True)
    assert each.replace(1, size, price, blind=True) == [Replaced(1)]
    assert each.bids() == []
    assert each.sell(1, "1.10")[1:] == [Traded(first, 3, 1, "1.10")]


def test_a_replace_to_a_clear_price_displays_it(market):
    """BLD-2"""
    market.away(ask="1.10")
    blind = market.buy(5, "1.20", blind=True)
    market.replace(blind, 5, "1.09", blind=True)
    assert market.bids() == [(blind.id, 5, "1.09")]


@pytest.mark.parametrize(
    ("size", "price", "terms", "expected"),
    [
        (6, "1.10", {}, True),
        (5, "1.10", {}, False),
        (6, "1.09", {}, False),
        (6, "1.10", {"validity": Validity.IOC}, False),
        (9, "1.10", {"min_size": 6}, False),
        (6, "1.10", {"wait": True}, False),
    ],
)
def test_the_ack_knows_whether_it_goes_blind(options, size, price, terms, expected):
    """BLD-1"""
    options.away(ask="1.10")
    options.sell(5, "1.10")
    said = []
    options.on_ack = lambda order: said.append(options.market.goes_blind(order))
    options.buy(size, price, blind=True, **terms)
    assert said == [expected]


def test_it_takes_no_part_in_an_auction_and_trades_after_it(market):
    """BLD-4"""
    market.away(ask="1.10")
    market.set_phase(Phase.HALTED)
    blind, shown, sell = market.buy(5, "1.20", blind=True), market.buy(2, "1.05"), market.sell(5, "1.05")
    auction, *after = market.set_phase(Phase.CONTINUOUS)
    assert ({auction.maker, auction.taker}, auction.size) == ({shown.id, sell.id}, 2)
    assert after == [Moved(Phase.CONTINUOUS), Traded(sell, blind, 3, "1.05")]


def test_coming_clear_in_trading_at_last_never_crosses_the_book(market):
    """BLD-5, EUR-7"""
    market.sell(1, "1.12")
    market.buy(1, "1.12")
    market.away(ask="1.10")
    blind, at_last = market.buy(9, "1.20", blind=True), market.sell(2, "1.11")
    market.sell(2, "1.15")
    market.set_phase(Phase.TRADING_AT_LAST)
    assert market.away() == [Traded(at_last, blind, 2, "1.12"), Ended(blind, End.WOULD_LOCK)]
