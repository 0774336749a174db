"""What replay must know of UTPDirect for NYSE equities."""

from dataclasses import replace
from types import MappingProxyType

from nyxsim.protocols.replay import Listing, ReplayGuide, Topic
from nyxsim.protocols.trading import Details, Fill, Request, Translator, Verb
from nyxsim.protocols.wire import Message

_BY_LETTER = {
    **dict.fromkeys("Da", Topic.ENTER),
    **dict.fromkeys("GE5", Topic.REPLACE),
    **dict.fromkeys("F64", Topic.CANCEL),
    **dict.fromkeys("2X", Topic.FILL),
    "8": Topic.REFUSAL,
}
_REDUCED = 1


class UtpUsGuide(ReplayGuide):
    times = frozenset({"TransactTime", "ContraTradeTime"})
    numbers = frozenset({"SeqNum", "LastSeqNumReceived", "LastSeqNumSent"})
    exchange_ids = MappingProxyType(
        {"MEOrderID": "order", "ExecID": "execution", "ExecRefID": "execution", "DBExecID": "trade"}
    )
    client_ids = MappingProxyType(dict.fromkeys(("ClOrdID", "OrigClOrdID"), "client"))
    order_id = "MEOrderID"

    def __init__(self, translator: Translator) -> None:
        super().__init__(translator)
        self._counter_orders: dict[tuple[str, int], Details] = {}
        """A cancel must repeat its order's symbol and side."""

    def kind(self, message: Message) -> tuple[str, Topic]:
        if message.type == "5.1" and message["InformationCode"] == _REDUCED:
            return "5.1 reduced", Topic.CANCEL
        return message.type, _BY_LETTER.get(message.type[0], Topic.NEWS)

    def is_verbose(self, answer: Message) -> bool:
        return answer.type == "X.1"

    def listing(self, request: Message) -> Listing | None:
        symbol = request.fields.get("Symbol", "").rstrip()
        return Listing(symbol.replace(" ", "."), {}) if symbol else None

    def fill(self, answer: Message) -> Fill | None:
        """The two sides of a trade share its DBExecID, and not its ExecID."""
        fill = super().fill(answer)
        if fill and answer["DBExecID"].isdecimal():
            return replace(fill, exec_id=int(answer["DBExecID"]))
        return fill

    def counter_order(self, details: Details, number: int, user: str) -> bytes:
        self._counter_orders[user, number] = details
        return super().counter_order(details, number, user)

    def counter_cancel(self, client_id: int, number: int, user: str) -> bytes:
        details = self._counter_orders.pop((user, client_id), None)
        return self._translator.write(Request(Verb.CANCEL, client_id, details), number, user)
