"""The readers and writers that the gateway uses, derived once from the layouts."""

from nyxsim.protocols.arcadirect.requests import (
    SERIES_FIELDS,
    TICKET_FIELDS,
    Defaults,
    Fields,
    Ticket,
    ticket_maker,
    unpadded,
)
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.reading import Remembered
from nyxsim.protocols.wire import Wire


class OrderReaders:
    """For one variant of D."""

    def __init__(self, layout: Layout) -> None:
        names = [name for name in layout.fields if name in TICKET_FIELDS]
        self.order = layout.reader("ClOrdID", "OrderQty", "Price", "Symbol")
        self.instructions = layout.reader(*names)
        self.key = layout.fingerprint(*names)
        self.ticket = ticket_maker(names)
        self.series = layout.reader(*SERIES_FIELDS) if "StrikePrice" in layout.fields else None


class Codec:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.orders = {wire[id]: OrderReaders(wire[id]) for id in ("D.1", "D.2", "D.3")}
        self.tickets: dict[Defaults, Remembered[Ticket]] = {}
        self.cancel = wire["F.1"].reader("OrderID", "OrigClOrdID", "ExDestination", "BulkCancel", "Account")
        self._replaces = {wire[id]: wire[id].reader(*wire[id].fields) for id in ("G.1", "G.2", "G.3", "G.4")}
        self.complex_order = wire["D.4"].reader(*wire["D.4"].fields)

        self.order_ack, self.cancel_ack, self.replace_ack, self.replaced, self.killed = (
            wire[id].whole_writer() for id in ("a.1", "6.1", "E.1", "5.1", "4.1")
        )
        self.fill, self.verbose, self.prevented, self.bust, self.reject = (
            wire[id].whole_writer() for id in ("2.1", "2.2", "4.2", "C.1", "8.1")
        )
        self.complex_report = wire["2.3"].whole_writer()
        self._seq_num = wire["a.1"].fields["SeqNum"]

    def replace(self, layout: Layout, frame: bytes) -> Fields:
        return unpadded(list(layout.fields), self._replaces[layout](frame))

    def numbered(self, frame: bytes, number: int) -> bytes:
        """Any frame, with another SeqNum."""
        offset, size = self._seq_num.offset, self._seq_num.size
        return frame[:offset] + number.to_bytes(size) + frame[offset + size :]
