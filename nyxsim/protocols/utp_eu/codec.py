"""The readers and writers that the gateway uses, derived once from the layouts in force."""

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
        self.fill, self.bust, self.reject, self.extended, self.session_status = (
            wire[id].whole_writer(WIRE[id]) for id in "2C8xh"
        )
        self.quote_ack, self.request_for_execution, self.ask_for_quote = (
            wire[id].whole_writer(WIRE[id]) for id in "bML"
        )
        self.most = {
            name: 2**63 - 1 if wire["x"].fields[name].size == 8 else LARGEST
            for name in ("OrderQty", "CumQty", "LeavesQty")
        }
        """Where each size in an `x` is capped: a widened S can quote more than it holds."""
