"""What the server fuzzer must know of UTPDirect for NYSE equities."""

from datetime import date

from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.fuzzing import FuzzGuide, Pitch, letters
from nyxsim.protocols.trading import Instructions
from nyxsim.protocols.utp_us import client

_KINDS: list[Instructions] = [
    {"pnp": True},
    {"alo": True},
    {"alo": True},
    {"sweep": True, "validity": "ioc"},
    {"max_floor": 100},
    {"hidden": True},
    {"min_size": 200, "validity": "ioc"},
    {"price_type": "market"},
    {"price_type": "market", "stop": "10.05"},
    {"price_type": "midpoint"},
    {"validity": "ioc"},
    {"validity": "on-open"},
    {"validity": "on-close"},
    {"validity": "till-date", "expiry": date.max},
    {"self_trade": "cancel-newer", "firm": "ONE"},
]
_HALF = client.LAST_ID // 2


class UtpUsFuzzGuide(FuzzGuide):
    scenes = ((Pitch("nyse", "FZZZZZ", 1000, _KINDS, has_away=True),),)
    quiet = Pitch("nyse", "WZZZZZ", 1000)
    instrument_fields = frozenset({"Symbol"})
    edge_ids = (0, 9999 - 5, 26 * 9999 - 5)
    large_id = _HALF - 1000
    closes_on_unknown_type = True
    resend_marks = frozenset({"PossResend"})

    def fresh_names(self, number: int) -> dict[bytes, bytes]:
        return {b"ZZZZZ": letters(number, 5)}

    def id_number(self, text: str) -> int:
        return client.id_number(text.rstrip("\0"))

    def moved_id(self, raw: bytes, shift: int) -> bytes:
        number = self.id_number(raw.decode(TEXT_ENCODING))
        if number > 0:
            return client.id_text((number + shift % _HALF - 1) % client.LAST_ID + 1).encode()
        # A cancel's own id is never read back, so another date makes it new.
        moved = date.fromordinal(date(2010, 1, 1).toordinal() + shift // 1000 % 30_000)
        return raw.replace(b"/01012010", f"/{moved:%m%d%Y}".encode())
