"""What replay must know of ArcaDirect."""

from datetime import date
from types import MappingProxyType

from nyxsim.engine.us.series import Series
from nyxsim.protocols.arcadirect import values
from nyxsim.protocols.replay import Listing, ReplayGuide, Topic
from nyxsim.protocols.wire import Message

_BY_LETTER = {
    **dict.fromkeys("DBa", Topic.ENTER),
    **dict.fromkeys("GE5", Topic.REPLACE),
    **dict.fromkeys("F64", Topic.CANCEL),
    **dict.fromkeys("JPXx", Topic.OTHER),
    "2": Topic.FILL,
    "8": Topic.REFUSAL,
}
_AS_SHORT = {"0": "a", "1": "2", "3": "expired", "C": "prevented"}
"""An ExecType is the letter of the short report that it stands for, but for these."""


class ArcaGuide(ReplayGuide):
    times = frozenset({"SendingTime", "TransactTime"})
    numbers = frozenset({"SeqNum", "LastSeqNum", "LastSeqNumServerReceived", "LastSeqNumServerSent"})
    exchange_ids = MappingProxyType(
        {"OrderID": "order", "ExecID": "execution", "ExecRefID": "execution", "ArcaExID": "trade"}
    )
    client_ids = MappingProxyType(
        {
            "ClOrdID": "client",
            "OrigClOrdID": "client",
            "CrossID": "cross",
            "AllocID": "allocation",
            "RiskMgmtID": "risk",
        }
    )

    def kind(self, message: Message) -> tuple[str, Topic]:
        fields, kind = message.fields, message.type
        if kind == "4.2" or fields.get("ExecTransType") in ("1", "2"):
            return kind, Topic.NEWS
        letter = kind[0]
        if "ExecType" in fields:
            letter = _AS_SHORT.get(fields["ExecType"], fields["ExecType"])
            kind += f" {letter}"
        if fields.get("BulkCancel") or (letter == "6" and not fields["ClOrdID"]):
            return kind, Topic.CANCEL_ALL
        return kind, _BY_LETTER.get(letter, Topic.NEWS)

    def is_verbose(self, answer: Message) -> bool:
        return answer.type == "2.2"

    def listing(self, request: Message) -> Listing | None:
        fields = request.fields
        symbol, market = (
            fields.get("Symbol", "").rstrip(),
            values.DESTINATIONS.get(fields.get("ExDestination", 0)),
        )
        if not symbol:
            return None
        if strike := fields.get("StrikePrice"):
            try:
                expiry = date.fromisoformat(fields["StrikeDate"])
            except ValueError:
                return None
            symbol = Series(symbol, expiry, bool(fields["PutOrCall"]), strike * values.FIXED_UNIT).symbol
        return Listing(symbol, {"market": market} if market else {})
