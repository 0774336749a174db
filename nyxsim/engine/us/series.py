"""Option series, named in the OSI way without padding: XYZ300118C00050000."""

from __future__ import annotations

import re
from datetime import date
from typing import NamedTuple

from nyxsim.engine.prices import UNIT

CONTRACT_SIZE = 100
_STRIKE_UNIT = UNIT // 1000
_NAME = re.compile(r"([!-~]{1,8})(\d\d)(\d\d)(\d\d)([CP])(\d{8})", re.ASCII)


class Series(NamedTuple):
    root: str
    expiry: date
    call: bool
    strike: int

    @classmethod
    def parse(cls, symbol: str) -> Series | None:
        found = _NAME.fullmatch(symbol)
        if found is None or not int(found[6]):
            return None
        try:
            expiry = date(2000 + int(found[2]), int(found[3]), int(found[4]))
        except ValueError:
            return None
        return cls(found[1], expiry, found[5] == "C", int(found[6]) * _STRIKE_UNIT)

    @property
    def symbol(self) -> str | None:
        """None if OSI cannot name it: a strike beyond three decimals or five digits, another century."""
        symbol = (
            f"{self.root}{self.expiry:%y%m%d}{'C' if self.call else 'P'}{self.strike // _STRIKE_UNIT:08d}"
        )
        return symbol if Series.parse(symbol) == self else None
