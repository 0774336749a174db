"""What the server fuzzer must know of UTP-Direct."""

from collections.abc import Sequence
from datetime import date, time
from typing import ClassVar

from nyxsim.protocols.fuzzing import FuzzGuide, Pitch, letters
from nyxsim.protocols.trading import Instructions

_CASH: list[Instructions] = [
    {"passive": True},
    {"passive": True},
    {"passive": True, "max_floor": 100},
    {"max_floor": 100},
    {"min_size": 200},
    {"cross": True},
    {"price_type": "market"},
    {"price_type": "market-to-limit"},
    {"price_type": "peg"},
    {"validity": "ioc"},
    {"validity": "fok"},
    {"validity": "on-close"},
    {"validity": "till-time", "expiry": time(15, 0, 2)},
    {"validity": "till-date", "expiry": date(2030, 1, 18)},
]
_WARRANT: list[Instructions] = [{}, {"price_type": "market"}, {"validity": "ioc"}]


class UtpEuFuzzGuide(FuzzGuide):
    scenes: ClassVar[Sequence[Sequence[Pitch]]] = (
        (Pitch("europe", "FR0000120271", 1000, _CASH),),
        (Pitch("europe", "FZ0000120271", 1000, _CASH),),
        (Pitch("warrants", "FRWARRANT001", 100, _WARRANT, issuer="ISSUER"),),
    )
    quiet = Pitch("europe", "FW0000120271", 1000)
    instrument_fields = frozenset({"Symbol"})
    large_id = 2**62

    def fresh_names(self, number: int) -> dict[bytes, bytes]:
        return {b"0000120271": letters(number, 10)}
