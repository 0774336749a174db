"""The readers and writers that the gateway uses, derived once from the layouts in force."""

from nyxsim.protocols.layout import Writer
from nyxsim.protocols.reading import Remembered
from nyxsim.protocols.utp_eu.layouts import WIRE
from nyxsim.protocols.utp_eu.requests import TICKET_FIELDS, Ticket
from nyxsim.protocols.utp_eu.values import LARGEST
from nyxsim.protocols.wire import Wire


class Codec:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.order = wire["D"].reader("ClOrdID", "OrderQty", "Price", "Symbol")
        self.order_ticket = wire["D"].reader("MinQty", *TICKET_FIELDS)
        self.order_key = wire["D"].fingerprint("MinQty", *TICKET_FIELDS)
        self.tickets = Remembered[Ticket]()
        self.replace = wire["G"].reader("ClOrdID", "OrigClOrdID", "OrderID", "OrderQty", "Price", "Symbol")
        self.replace_ticket = wire["G"].reader(*TICKET_FIELDS)
        self.cancel = wire["F"].reader("ClOrdID", "OrigClOrdID", "OrderID")
        self.status = wire["H"].reader("OrigClOrdID", "OrderID")
        self.quote = wire["S"].reader(
            "Symbol", "QuoteID", "BidPx", "BidSize", "OfferPx", "OfferSize", "PriceScale", "OneSided"
        )

        self.order_ack, self.cancel_ack, self.replace_ack, self.replaced, self.killed = (
            wire[id].writer("SeqNum", "ClOrdID", "OrderID", "TransactTime") for id in "a6E54"
        )
        self.fill = _whole(wire, "2")
        self.bust = _whole(wire, "C")
        self.reject = _whole(wire, "8")
        self.extended = _whole(wire, "x")
        self.session_status = _whole(wire, "h")
        self.quote_ack = _whole(wire, "b")
        self.request_for_execution = _whole(wire, "M")
        self.ask_for_quote = _whole(wire, "L")
        self.most = {
            name: 2**63 - 1 if wire["x"].fields[name].size == 8 else LARGEST
            for name in ("OrderQty", "CumQty", "LeavesQty")
        }
        """Where each size in an `x` is capped: a widened S can quote more than it holds."""


def _whole(wire: Wire, id: str) -> Writer:
    """A writer of every field that varies, in the standard order wherever an override has put them."""
    fields = WIRE[id].fields.values()
    return wire[id].writer(*(field.name for field in fields if field.constant is None and not field.filler))
