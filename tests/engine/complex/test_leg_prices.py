from itertools import product
from random import Random

import pytest

from nyxsim.engine.complex import leg_prices
from nyxsim.engine.complex.leg_prices import Choice, solve


def total_of(choices, prices):
    return sum(choice.weight * price for choice, price in zip(choices, prices, strict=True))


def assert_solves(choices, total):
    prices = solve(choices, total)
    assert total_of(choices, prices) == total
    assert all(choice.low <= price <= choice.high for choice, price in zip(choices, prices, strict=True))


def test_it_finds_prices_exactly_when_brute_force_does():
    """CPX-4"""
    random = Random(1)
    for _ in range(100):
        choices = []
        for _ in range(random.randint(2, 5)):
            weight, low = random.choice([-1, 1]) * random.randint(1, 12), random.randint(1, 9)
            choices.append(Choice(weight, low, low + random.randint(0, 3), random.randint(0, 15)))
        ranges = [range(choice.low, choice.high + 1) for choice in choices]
        possible = {total_of(choices, prices) for prices in product(*ranges)}
        for total in range(min(possible) - 2, max(possible) + 3):
            if total in possible:
                assert_solves(choices, total)
            else:
                assert solve(choices, total) is None


def test_a_crossed_quote_has_no_price():
    """CPX-4"""
    assert solve([Choice(1, 5, 4, 5), Choice(1, 1, 99, 5)], 10) is None


@pytest.mark.parametrize("least", [3, 100, 5_000])
def test_five_legs_of_large_ratios_are_priced(least):
    """CPX-4"""
    random = Random(least)
    for _ in range(20):
        weights = [random.choice([-100, 100]) * random.randint(least, 3 * least) for _ in range(5)]
        choices = [Choice(weight, 200, 230, 215) for weight in weights]
        assert_solves(choices, total_of(choices, [random.randint(200, 230) for _ in choices]))


def test_the_search_is_bounded_where_it_would_take_hours(monkeypatch):
    """A thousand cents in all leave the sum within 4,000 of a whole million, so there is no answer."""
    steps, candidates = [], leg_prices._candidates
    monkeypatch.setattr(leg_prices, "_candidates", lambda *step: steps.append(step) or candidates(*step))
    choices = [Choice(1_000_000 + extra, 1, 40_000_000, 1) for extra in range(5)]
    assert solve(choices, 1_000_500_000) is None
    assert len(steps) <= leg_prices.MOST_TRIES + 5
