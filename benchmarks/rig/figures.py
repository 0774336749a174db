"""What a benchmark is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True, slots=True)
class Effort:
    orders: int = 100_000
    repeats: int = 7


@dataclass(frozen=True, slots=True)
class Figure:
    label: str
    samples: Sequence[float]
    """One for each repeat. The figure is their median."""
    unit: str
    decimals: int = 0
    at_least: float | None = None
    at_most: float | None = None

    @property
    def value(self) -> float:
        return median(self.samples)

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return too_low or (self.at_most is not None and self.value > self.at_most)

    def __str__(self) -> str:
        form = f",.{self.decimals}f"
        parts = [f"{self.label:<22}{self.value:>10{form}} {self.unit}"]
        if len(self.samples) > 1:
            parts.append(f"({min(self.samples):{form}} to {max(self.samples):{form}})")
        for words, bound in (("at least", self.at_least), ("at most", self.at_most)):
            if bound is not None:
                parts.append(f"target {words} {bound:g}: {'MISSED' if self.missed else 'met'}")
        return "  ".join(parts)


def ratios(ours: Sequence[float], bare: Sequence[float]) -> list[float]:
    """Repeat by repeat, so that a slow spell of the machine weighs on both sides of a ratio."""
    return [a / b for a, b in zip(ours, bare, strict=True)]
