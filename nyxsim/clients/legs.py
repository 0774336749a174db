"""From the reports on each leg of a complex order to its units."""

from collections import Counter
from math import gcd

from nyxsim.engine.complex import Leg
from nyxsim.protocols.trading import Fill, Report


class LegTally:
    """No report gives the ratios, so an earlier run's order has none.

    CPX-1 puts them in lowest terms, so between trades they follow from the sizes that the legs have filled.
    """

    def __init__(self, legs: list[Leg]) -> None:
        self.units = 0
        self._given = bool(legs)
        self._ratios: dict[int | None, int] = {at: leg.ratio for at, leg in enumerate(legs)}
        self._sizes: Counter[int | None] = Counter()
        self._open: set[int | None] = set()

    @property
    def complete(self) -> bool:
        return not self._open

    def count(self, report: Report) -> None:
        self._sizes[report.leg] += report.fill.size if report.fill else 0
        (self._open.discard if report.completes_leg else self._open.add)(report.leg)
        if not self._given and all(self._sizes.values()):
            units = gcd(*self._sizes.values())
            self._ratios = {leg: size // units for leg, size in self._sizes.items()}
        self.units = self._whole_units(self._sizes)

    def standing(self, fills: list[Fill]) -> int:
        """The whole units that are left once some fills have been busted or corrected."""
        sizes: Counter[int | None] = Counter()
        for fill in fills:
            sizes[fill.leg] += fill.size
        return self._whole_units(sizes)

    def _whole_units(self, sizes: Counter[int | None]) -> int:
        return min((sizes[leg] // ratio for leg, ratio in self._ratios.items()), default=0)
