"""The words of one line, and the phrases that several statements share."""

import re
from collections import deque
from collections.abc import Collection
from datetime import date, time
from decimal import Decimal
from typing import Any, cast, get_type_hints

from nyxsim.engine.orders import PriceType, Validity
from nyxsim.exchange.arguments import quoted
from nyxsim.protocols.trading import Instructions
from nyxsim.testing.scenarios.model import Level
from nyxsim.textfile import InputError

_WORD = re.compile(r'"[^"]*"|#.*|[,/=]|(?:[^\s,/="]|(?<=\d),(?=\d))+|"')
_TYPES = {name.replace("_", "-"): kind for name, kind in get_type_hints(Instructions).items()}
_BARE = {
    **{kind.value: "price_type" for kind in PriceType},
    **{kind.value: "validity" for kind in Validity if not kind.startswith("till")},
}
_NAMED = [name for name in _TYPES if name not in ("price-type", "validity", "expiry", "market")]


class Words:
    def __init__(self, line: str) -> None:
        self.left: deque[str] = deque(word for word in _WORD.findall(line) if not word.startswith("#"))
        if '"' in self.left:
            raise InputError('a quotation has no end: write "text"')

    def peek(self) -> str:
        return self.left[0] if self.left else ""

    def wrong(self, what: str) -> InputError:
        return InputError(
            f"expected {what}, found {quoted(self.peek()) if self.left else 'the end of the line'}"
        )

    def skip(self, word: str) -> bool:
        if found := self.peek() == word:
            self.left.popleft()
        return found

    def text(self, what: str, pattern: str = r"[^,/=].*") -> str:
        if not re.fullmatch(pattern, self.peek(), re.ASCII):
            raise self.wrong(what)
        return self.left.popleft().strip('"')

    def one_of(self, choices: Collection[str], what: str = "") -> str:
        if self.peek() not in choices:
            listed = ", ".join(choices) if len(choices) != 1 else repr(*choices)
            raise self.wrong(f"{what} ({listed or 'there is none yet'})" if what else listed)
        return self.left.popleft()

    def count(self, what: str = "a size such as 100") -> int:
        return int(self.text(what, r"\d{1,18}"))

    def number(self, what: str = "a price such as 10.05") -> Decimal:
        return Decimal(self.text(what, r"-?\d{1,18}(\.\d{1,9})?"))

    def price_or_none(self) -> Decimal | None:
        return None if self.skip("none") else self.number("a price such as 10.05, or none")

    def end(self) -> None:
        if self.left:
            raise self.wrong("the end of the line")

    def size_at_price(self) -> Level:
        size = self.count()
        self.one_of(["at"])
        return Level(self.number(), size)

    def sides(self, deep: bool = False) -> tuple[list[Level], list[Level]]:
        """As in `1.00 x 10 / none`."""
        bids = self._side(deep)
        self.one_of(["/"])
        return bids, self._side(deep)

    def _side(self, deep: bool) -> list[Level]:
        levels: list[Level] = []
        if self.skip("none"):
            return levels
        while not levels or (deep and self.skip(",")):
            price = None if deep and self.skip("market") else self.number("PRICE x SIZE, or none")
            self.one_of(["x"])
            levels.append(Level(price, self.count()))
        return levels

    def pairs(self, names: Collection[str]) -> dict[str, str]:
        found: dict[str, str] = {}
        while self.left:
            name = self.one_of([name for name in names if name not in found], "a field")
            self.one_of(["="])
            found[name] = self.text(f"a value for {name}")
        return found

    def instructions(self) -> Instructions:
        given: dict[str, Any] = {}
        while self.peek() not in ("", "as"):
            key, value = self._instruction()
            if key in given:
                raise InputError(f"the {key.replace('_', ' ')} is given twice: keep one")
            given[key] = value
        return cast(Instructions, given)

    def _instruction(self) -> tuple[str, Any]:
        if self.skip("not"):
            flags = [name for name in _NAMED if _TYPES[name] is bool]
            return self.one_of(flags, "an instruction").replace("-", "_"), False
        word = self.one_of([*_BARE, "until", *_NAMED], "an instruction")
        key = word.replace("-", "_")
        if word in _BARE:
            return _BARE[word], word
        if word == "until":
            text = self.text(what := "HH:MM:SS in UTC, or YYYY-MM-DD")
            try:
                return "expiry", time.fromisoformat(text) if ":" in text else date.fromisoformat(text)
            except ValueError:
                raise InputError(f"expected {what}, found {quoted(text)}") from None
        if _TYPES[word] is bool:
            return key, True
        if isinstance(Decimal(), _TYPES[word]):
            return key, self.number()
        return key, self.count() if _TYPES[word] is int else self.text(f"a value for {word}")
