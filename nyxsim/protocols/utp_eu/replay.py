"""What replay must know of UTP-Direct."""

from types import MappingProxyType

from nyxsim.protocols.replay import Listing, ReplayGuide, Topic
from nyxsim.protocols.wire import Message

_TOPICS = {
    **dict.fromkeys(("D", "S", "a", "b", "x0"), Topic.ENTER),
    **dict.fromkeys(("G", "E", "5", "x5"), Topic.REPLACE),
    **dict.fromkeys(("F", "6", "4", "x4"), Topic.CANCEL),
    **dict.fromkeys(("H", "xI"), Topic.OTHER),
    **dict.fromkeys(("2", "x2"), Topic.FILL),
    "8": Topic.REFUSAL,
}


class UtpEuGuide(ReplayGuide):
    times = frozenset({"TransactTime", "PhaseChangeTime"})
    numbers = frozenset({"SeqNum", "LastSeqNum", "LastSeqNumReceived", "LastSeqNumSent"})
    exchange_ids = MappingProxyType({"OrderID": "order", "ExecID": "execution"})
    # A quote's fills and refusals carry its QuoteID as their ClOrdID.
    client_ids = MappingProxyType(dict.fromkeys(("ClOrdID", "OrigClOrdID", "QuoteID"), "client"))

    def kind(self, message: Message) -> tuple[str, Topic]:
        kind = message.type
        if kind == "x":
            kind += message["ExecType"].replace("1", "2")
        return kind, _TOPICS.get(kind, Topic.NEWS)

    def is_verbose(self, answer: Message) -> bool:
        return answer.type == "x" and answer["ExecType"] != "I"

    def listing(self, request: Message) -> Listing | None:
        symbol = request.fields.get("Symbol", "").rstrip()
        return Listing(symbol, {}) if symbol else None
