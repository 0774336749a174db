"""What a strategy is, CPX-1, and its normal form, CPX-2."""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import gcd
from typing import NamedTuple

from nyxsim.engine.orders import OPPOSITE, Side
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us.series import CONTRACT_SIZE, Series

_LEG_NAME = re.compile(r"([BS])([0-9]{1,9})-(.+)")
_LARGEST_RATIO = 999_999_999
"""The most that a name can hold."""


class Leg(NamedTuple):
    symbol: str
    """An option series, or else the stock."""
    side: Side
    ratio: int
    """Contracts in one unit; for the stock, shares."""

    @property
    def is_stock(self) -> bool:
        return Series.parse(self.symbol) is None

    @property
    def weight(self) -> int:
        """Shares bought in one unit, negative if sold. A net price is per `CONTRACT_SIZE` of these."""
        return self.side * self.ratio * (1 if self.is_stock else CONTRACT_SIZE)


class Strategy(tuple[Leg, ...]):
    """Legs in the normal form: options by symbol, then the stock, and the first leg bought."""

    __slots__ = ()

    @classmethod
    def of(cls, legs: Sequence[Leg]) -> tuple[Strategy, Side]:
        """The strategy, and the side of it that these legs take."""
        ordered = sorted(legs, key=lambda leg: (leg.is_stock, leg.symbol))
        side = ordered[0].side
        if side is Side.SELL:
            ordered = [leg._replace(side=OPPOSITE[leg.side]) for leg in ordered]
        return cls(ordered), side

    @property
    def name(self) -> str:
        """Such as B1-XYZ300118C00050000_S2-XYZ300118C00055000."""
        return "_".join(f"{leg.side.name[0]}{leg.ratio}-{leg.symbol}" for leg in self)


def parse_legs(name: str) -> list[Leg] | None:
    """The legs of a name like `Strategy.name`, which may be in any order and on either side."""
    legs = []
    for part in name.split("_"):
        if not (found := _LEG_NAME.fullmatch(part)):
            return None
        legs.append(Leg(found[3], Side.BUY if found[1] == "B" else Side.SELL, int(found[2])))
    return legs


def refusal(legs: Sequence[Leg]) -> Reason | None:
    if len(legs) < 2:
        return Reason.TOO_FEW_LEGS
    if len(legs) > 5:
        return Reason.TOO_MANY_LEGS
    if sum(leg.is_stock for leg in legs) > 1:
        return Reason.TWO_STOCK_LEGS
    if len({leg.symbol for leg in legs}) < len(legs):
        return Reason.REPEATED_LEG
    if len({series.root if (series := Series.parse(leg.symbol)) else leg.symbol for leg in legs}) > 1:
        return Reason.MIXED_UNDERLYINGS
    if any(leg.ratio <= 0 for leg in legs):
        return Reason.RATIO_NOT_POSITIVE
    if any(leg.ratio > _LARGEST_RATIO for leg in legs):
        return Reason.RATIO_OUT_OF_RANGE
    ratios = [leg.ratio for leg in legs if not leg.is_stock]
    if gcd(*ratios) > 1:
        return Reason.RATIO_NOT_LOWEST
    return Reason.RATIO_OUT_OF_RANGE if max(ratios) > 3 * min(ratios) else None
