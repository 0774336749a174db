import pytest

from nyxsim.engine.orders import Side, Validity
from nyxsim.engine.prices import UNIT
from nyxsim.engine.reasons import Reason
from tests.engine.complex.desk import BUY_WRITE, SPREAD, STOCK, A, B, C, D, E, F, legs, reverse


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        ([], Reason.TOO_FEW_LEGS),
        ([(1, A)], Reason.TOO_FEW_LEGS),
        ([(1, symbol) for symbol in (A, B, C, D, E, F)], Reason.TOO_MANY_LEGS),
        ([(1, A), (1, B), (-1, A)], Reason.REPEATED_LEG),
        ([(1, A), (1, "ABC300118C00050000")], Reason.MIXED_UNDERLYINGS),
        ([(1, A), (100, "ABC")], Reason.MIXED_UNDERLYINGS),
        ([(1, A), (100, STOCK), (-100, "ABC")], Reason.TWO_STOCK_LEGS),
        ([(1, A), (0, B)], Reason.RATIO_NOT_POSITIVE),
        ([(2, A), (4, B)], Reason.RATIO_NOT_LOWEST),
        ([(2, A), (100, STOCK)], Reason.RATIO_NOT_LOWEST),
        ([(1, A), (4, B)], Reason.RATIO_OUT_OF_RANGE),
        ([(10, A), (3, B)], Reason.RATIO_OUT_OF_RANGE),
        ([(1, A), (2**32 - 1, STOCK)], Reason.RATIO_OUT_OF_RANGE),
        ([(2**32 - 1, A), (2**32 - 2, B)], Reason.RATIO_OUT_OF_RANGE),
    ],
)
def test_bad_legs_are_refused_and_none_trades(desk, parts, reason):
    """CPX-1"""
    before = list(desk.reports)
    assert desk.buy(1, "99.00", legs(*parts)) is reason
    assert (desk.reports, desk.prints(), desk.complex.books) == (before, [], {})


@pytest.mark.parametrize(
    ("size", "price", "terms", "reason"),
    [
        (1, None, {"plus": True}, Reason.PLUS_NEEDS_LIMIT),
        *(
            (1, "1.50", {"plus": is_plus, "validity": validity}, reason)
            for validity in Validity
            if validity not in (Validity.DAY, Validity.IOC)
            for is_plus, reason in ((True, Reason.PLUS_VALIDITY), (False, Reason.COMPLEX_VALIDITY))
        ),
        (5, "1.50", {"max_floor": 1}, Reason.COMPLEX_INSTRUCTION),
        (1, "1.50", {"blind": True}, Reason.COMPLEX_INSTRUCTION),
        (1, None, {"wait": True}, Reason.PNP_NEEDS_LIMIT),
        (1, "1.505", {}, Reason.OFF_TICK),
        (1, "-1.505", {}, Reason.OFF_TICK),
        (0, "1.50", {}, Reason.SIZE_NOT_POSITIVE),
    ],
)
def test_bad_terms_are_refused_and_no_leg_trades(desk, size, price, terms, reason):
    """CPX-1, PLS-1"""
    before = list(desk.reports)
    assert desk.buy(size, price, **terms) is reason
    assert (desk.reports, desk.prints()) == (before, [])


def test_plus_is_not_for_a_single_series(desk):
    """PLS-1"""
    assert desk.single(A, Side.BUY, 1, "2.00", plus=True) is Reason.PLUS_NEEDS_COMPLEX


@pytest.mark.parametrize(
    "parts", [[(1, A), (-3, B)], [(3, A), (-7, B)], [(1, A), (-2, B), (3, C), (-1, D), (37, STOCK)]]
)
@pytest.mark.parametrize("price", ["0.00", "-0.37", "0.01"])
def test_strategies_trade_in_ratio_at_any_cent(bare, parts, price):
    """CPX-1"""
    buy, sell = bare.buy(2, price, legs(*parts)), bare.sell(2, price, legs(*parts))
    assert bare.average(buy, legs(*parts)) == bare.average(sell, legs(*parts)) == price
    assert [leg.side * leg.filled for leg in buy.legs] == [2 * ratio for ratio, _ in parts]
    assert [leg.side * leg.filled for leg in sell.legs] == [-2 * ratio for ratio, _ in parts]


def test_the_order_of_legs_does_not_matter_and_reversed_sides_are_the_other_side(desk):
    """CPX-2"""
    first, second = desk.enter(SPREAD, 1, UNIT), desk.enter(SPREAD[::-1], 1, UNIT)
    assert (first.book, first.side) == (second.book, second.side)
    assert desk.enter(reverse(SPREAD), 2, -UNIT).filled == 2
    assert desk.buy(1, "0.10", legs((1, B), (-2, A))).book is not first.book


def test_a_stock_leg_counts_as_its_shares_over_the_contract_size(bare):
    """CPX-3: the stock's quote is the NBBO, and an option's is local."""
    bare.quote(A, "1.00", "1.10")
    bare.away(A, "1.05", None)
    bare.quote(STOCK, "80.90", "81.50", 100)
    bare.away(STOCK, "80.80", "81.00")
    assert bare.derived(BUY_WRITE) == ("79.80", "80.00")
