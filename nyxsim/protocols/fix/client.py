"""The client's side of both FIX ports: D, G, F, H and AB out, and 8 and 9 in."""

from __future__ import annotations

import re
from datetime import date
from typing import TYPE_CHECKING

from nyxsim.engine.timers import to_datetime
from nyxsim.protocols.fix import client_orders, client_reports
from nyxsim.protocols.fix.framing import timestamp
from nyxsim.protocols.fix.reading import Refused
from nyxsim.protocols.fix.wire import Fields
from nyxsim.protocols.trading import BadRequest, Details, News, Refusal, Request, Translator, Verb
from nyxsim.protocols.wire import Message

if TYPE_CHECKING:
    from nyxsim.protocols.fix.dialect import FixDialect

_OWN_ID = re.compile(r"([0-9]{8}-)?([1-9][0-9]{0,17})")
_CODED_TEXT = re.compile(r"([1-9][0-9]{0,8}) (.+)")
_USER_BULK, _FIRM_BULK = "-999", "-888"
_FOR_LIFE = (
    *client_orders.EXEC_INSTS,
    *client_orders.EXTENDED,
    "self_trade",
    "firm",
    "customer",
    "market_maker",
)


class FixTranslator(Translator):
    """A ClOrdID is the client id in digits, after the date where the Arca port wants one.

    Any other program's ClOrdID gets a client id below 0. So it must remember how each was spelt.
    """

    def __init__(self, dialect: FixDialect) -> None:
        super().__init__(dialect.wire)
        self.now = 0
        """The exchange's time, for SendingTime and for today's date. Whoever has a clock sets it."""
        self._exchange = dialect.comp_id
        self._arca = "AB" in dialect.wire.layouts
        self._spellings: dict[int, str] = {}
        self._foreign: dict[str, int] = {}
        self._complex: dict[int, Fields] = {}
        """What a request about a complex order needs, which a leg's report gives and `Details` cannot."""

    def write(self, request: Request, seq_num: int, user: str) -> bytes:
        type, body = self._body(request, seq_num)
        header = {"49": user, "56": self._exchange, "34": seq_num, "52": timestamp(self.now)}
        sent_at = None if type == "H" else header["52"]
        return self.wire[type].encode(header | {"57": "ARCA" if self._arca else None, **body, "60": sent_at})

    def read(self, message: Message) -> News | None:
        fields = message.fields
        if message.type == "9":
            if fields["37"] in (_USER_BULK, _FIRM_BULK):
                return self._refusal(Verb.CANCEL_ALL, 0, fields)
            verb, tag = {"1": (Verb.CANCEL, "41"), "2": (Verb.REPLACE, "11")}[fields["434"]]
            return self._refusal(verb, self._client_id(fields[tag]), fields)
        if message.type != "8" or fields["150"] in ("6", "E"):
            return None
        if fields["150"] == "8":
            verb = Verb.STATUS if fields["20"] == "3" else Verb.ENTER
            return self._refusal(verb, self._client_id(fields["11"]), fields)
        name = fields.get("41", fields["11"]) if fields["150"] == "4" else fields["11"]
        client_id = self._client_id(name)
        if name != str(client_id):
            self._spellings[client_id] = name
        if "442" in fields:
            self._complex[client_id] = {
                "55": fields["55"],
                "167": "MLEG",
                "207": fields.get("207"),
                "54": "B",
            }
        try:
            return client_reports.report(fields, client_id, self._arca)
        except Refused as refused:
            raise ValueError(refused.text) from None

    def _body(self, request: Request, seq_num: int) -> tuple[str, Fields]:
        verb, client_id, details = request.verb, request.client_id, request.details
        if verb is Verb.CANCEL_ALL:
            if not self._arca:
                raise BadRequest("fix-eu has no bulk cancel: cancel each order")
            return "F", {
                "11": f"B{seq_num}",
                "37": _FIRM_BULK if request.firm else _USER_BULK,
                "76": request.firm,
            }
        known = {"37": request.order_id or None}
        if verb is Verb.STATUS:
            return "H", {"11": self._spelt(client_id), **known, **self._subject(client_id, details)}
        if verb is Verb.CANCEL:
            ids = {"11": f"C{client_id}", "41": self._spelt(client_id)}
            return "F", ids | known | self._subject(client_id, details)
        assert details is not None
        today = to_datetime(self.now).date()
        type, order = self._order(details, today)
        if verb is Verb.REPLACE:
            if type == "AB":
                raise BadRequest("a complex order cannot be replaced: cancel it and enter another")
            if self._arca and request.previous:
                order |= _restated(request.previous, details)
            type, order = "G", {"41": self._spelt(request.previous_id), **known, **order}
        self._spellings.pop(client_id, None)
        if self._arca and order["59"] in ("1", "6"):
            self._spellings[client_id] = f"{today:%Y%m%d}-{client_id}"
        return type, {"11": self._spelt(client_id), "21": 1, **order}

    def _order(self, details: Details, today: date) -> tuple[str, Fields]:
        if not self._arca:
            return "D", client_orders.european(details, today)
        if details.legs:
            return "AB", client_orders.multileg(details, today, self.debit_is_positive)
        return "D", client_orders.arca(details, today)

    def _subject(self, client_id: int, details: Details | None) -> Fields:
        """The instrument and the side, which FIX wants even of an order that is known by id alone."""
        if details is None:
            return self._complex.get(client_id, {"55": "[N/A]", "54": "1"})
        _, order = self._order(details, date.max)
        return (client_orders.instrument(details) if self._arca else {"55": order["55"]}) | {
            "54": order["54"]
        }

    def _spelt(self, client_id: int) -> str:
        return self._spellings.get(client_id) or str(client_id)

    def _client_id(self, name: str) -> int:
        if own := _OWN_ID.fullmatch(name):
            return int(own[2])
        return self._foreign.setdefault(name, -len(self._foreign) - 1)

    def _refusal(self, verb: Verb, client_id: int, fields: Fields) -> Refusal:
        code, text = fields.get("9955", 0), fields.get("58", "")
        if self._arca and (found := _CODED_TEXT.fullmatch(text)):
            code, text = found.groups()
        return Refusal(verb, client_id, int(code), text)


def _restated(old: Details, new: Details) -> Fields:
    """The Arca port keeps what a replace leaves out, so that cannot be the way to drop something."""
    for name in _FOR_LIFE:
        if (old.instructions.get(name) or None) != (new.instructions.get(name) or None):
            raise BadRequest(f"a fix-arca replace cannot change {name}")
    before, after = (each.instructions.get("price_type", "limit") for each in (old, new))
    if before != after and client_orders.ARCA_TYPES[before][1]:
        raise BadRequest(f"a fix-arca replace cannot drop the price type {before}")
    return {"111": new.instructions.get("max_floor", 0)} if old.instructions.get("max_floor") else {}
