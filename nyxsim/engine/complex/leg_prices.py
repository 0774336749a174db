"""CPX-4: leg prices that lie inside their quotes and add up exactly to a net price."""

from collections.abc import Iterator, Sequence
from itertools import count
from math import gcd
from typing import NamedTuple

MOST_TRIES = 20_000
"""This is a knapsack problem: with huge ratios, ruling out a net price could stall the exchange."""


class Choice(NamedTuple):
    """One leg's price, in cents."""

    weight: int
    low: int
    high: int
    preferred: int


def solve(choices: Sequence[Choice], total: int) -> list[int] | None:
    """Prices whose weighted sum is `total`, each as near its preferred one as the later legs allow.

    A leg tries only prices that leave the rest a sum within their reach and divisible by their weights,
    so the search seldom turns back. It gives up after `MOST_TRIES` dead ends.
    """
    if any(choice.low > choice.high for choice in choices):
        return None
    hopeless: set[tuple[int, int]] = set()
    tries = count()

    def search(index: int, left: int) -> list[int] | None:
        if index == len(choices):
            return [] if left == 0 else None
        if (index, left) not in hopeless:
            for price in _candidates(choices[index], choices[index + 1 :], left):
                if (rest := search(index + 1, left - choices[index].weight * price)) is not None:
                    return [price, *rest]
                if next(tries) >= MOST_TRIES:
                    return None
            hopeless.add((index, left))
        return None

    return search(0, total)


def _candidates(choice: Choice, later: Sequence[Choice], total: int) -> Iterator[int]:
    least = sum(min(each.weight * each.low, each.weight * each.high) for each in later)
    most = sum(max(each.weight * each.low, each.weight * each.high) for each in later)
    weight = choice.weight
    if weight < 0:
        weight, total, least, most = -weight, -total, -most, -least
    low, high = max(choice.low, -((most - total) // weight)), min(choice.high, (total - least) // weight)
    # weight * price must equal total modulo the later weights' common divisor.
    divisor = gcd(*(each.weight for each in later)) or 1
    common = gcd(weight, divisor)
    if total % common:
        return
    step = divisor // common
    low += (total // common * pow(weight // common, -1, step) - low) % step
    prices = range(low, high + 1, step)
    start = min(max((choice.preferred - low) // step, 0), len(prices) - 1)
    for distance in range(len(prices)):
        yield from (
            prices[at] for at in sorted({start - distance, start + distance}) if 0 <= at < len(prices)
        )
