"""The layouts of UTP-Direct for the European cash markets, protocol version 2."""

from nyxsim.protocols.fields import (
    CHAR,
    I16,
    I32,
    I64,
    U8,
    Declaration,
    chosen,
    fixed_char,
    framed,
    noted,
    opaque,
    text,
)
from nyxsim.protocols.layout import Layout, Sender
from nyxsim.protocols.wire import Wire


def _layout(id: str, title: str, sender: Sender, *body: Declaration, chosen: bool = False) -> Layout:
    header: list[Declaration] = ["MsgType" / fixed_char(id), "Version" / fixed_char("2")]
    declaration = framed(header, list(body), ["Terminator" / fixed_char("\n")])
    return Layout(id, title, sender, declaration, chosen=chosen)


LOGON = _layout(
    "A",
    "Logon",
    Sender.EITHER,
    "LastSeqNum" / noted(I32, "last number received from the peer; a client may send -1 for no replay"),
    "LogonID" / noted(text(11), "blank is the user DEFAULT"),
    "ResponseProfile" / chosen(CHAR, "X for extended responses"),
    "CancelOnDisconnect" / chosen(CHAR, "1 for on"),
    "Reserved1" / opaque(2),
)

LOGON_REJECT = _layout(
    "l",
    "Logon Reject",
    Sender.EXCHANGE,
    "LastSeqNumReceived" / I32,
    "LastSeqNumSent" / I32,
    "RejectCode"
    / noted(CHAR, "1 unavailable, 2 sequence number, 3 already connected, 4 disabled, 5 wrong port"),
    "Text" / text(40),
    "Reserved1" / opaque(1),
)

HEARTBEAT = _layout("0", "Heartbeat", Sender.EITHER, "Reserved1" / opaque(3))

TEST_REQUEST = _layout("1", "Test Request", Sender.EITHER, "Reserved1" / opaque(3))

NEW_ORDER = _layout(
    "D",
    "New Order",
    Sender.CLIENT,
    "SeqNum" / I32,
    "ClOrdID" / I64,
    "OrderQty" / I32,
    "Price" / I32,
    "MinQty" / chosen(I32),
    "MaxFloor" / chosen(I32, "what a reserve order shows"),
    "Reserved1" / opaque(16),
    "PriceScale" / CHAR,
    "Symbol" / text(12),
    "OnBehalfOfCompID" / noted(text(11), "the firm"),
    "ExecInst" / chosen(CHAR, "p for Passive"),
    "Side" / CHAR,
    "OrderType" / CHAR,
    "TimeInForce" / CHAR,
    "Rule80A" / CHAR,
    "Reserved2" / opaque(4),
    "Account" / text(12),
    "Reserved3" / opaque(1),
    "ExpireTimeFlag" / chosen(CHAR, "T time, D date"),
    "ExpireTime" / chosen(text(6), "HHMMSS (UTC) or YYMMDD"),
    "Reserved4" / opaque(4),
    "ConfirmFlag" / noted(CHAR, "has no effect"),
    "MIC" / text(4),
    "Currency" / text(3),
    "GiveUpFirm" / text(8),
    "Reserved5" / opaque(8),
    "FreeText" / text(18),
    "Reserved6" / opaque(52),
)

REPLACE = _layout(
    "G",
    "Cancel/Replace",
    Sender.CLIENT,
    "SeqNum" / I32,
    "ClOrdID" / I64,
    "OrigClOrdID" / I64,
    "OrderID" / noted(I64, "0 to name the order by OrigClOrdID"),
    "OrderQty" / noted(I32, "the new total, counting what has filled"),
    "Price" / I32,
    "Reserved1" / opaque(4),
    "MaxFloor" / chosen(I32, "what a reserve order shows"),
    "Reserved2" / opaque(16),
    "PriceScale" / CHAR,
    "OnBehalfOfCompID" / text(11),
    "Symbol" / text(12),
    "ExecInst" / chosen(CHAR, "p for Passive"),
    "Side" / CHAR,
    "OrderType" / CHAR,
    "TimeInForce" / CHAR,
    "Rule80A" / CHAR,
    "Reserved3" / opaque(4),
    "Account" / text(12),
    "Reserved4" / opaque(5),
    "ConfirmFlag" / CHAR,
    "ExpireTimeFlag" / chosen(CHAR, "T time, D date"),
    "ExpireTime" / chosen(text(6), "HHMMSS (UTC) or YYMMDD"),
    "Reserved5" / opaque(7),
    "GiveUpFirm" / text(8),
    "Reserved6" / opaque(8),
    "FreeText" / text(18),
    "Reserved7" / opaque(4),
)

CANCEL = _layout(
    "F",
    "Cancel",
    Sender.CLIENT,
    "SeqNum" / I32,
    "ClOrdID" / I64,
    "OrigClOrdID" / I64,
    "OrderID" / noted(I64, "0 to name the order by OrigClOrdID"),
    "OnBehalfOfCompID" / text(11),
    "Symbol" / noted(text(12), "not checked"),
    "Side" / noted(CHAR, "not checked"),
    "Reserved1" / opaque(23),
)

STATUS_REQUEST = _layout(
    "H",
    "Order Status Request",
    Sender.CLIENT,
    "SeqNum" / I32,
    "OrigClOrdID" / I64,
    "OrderID" / noted(I64, "0 to name the order by OrigClOrdID"),
    "Reserved1" / opaque(3),
    chosen=True,
)

QUOTE = _layout(
    "S",
    "Issuer Quote",
    Sender.CLIENT,
    "SeqNum" / I32,
    "QuoteID" / I64,
    "BidPx" / I32,
    "BidSize" / noted(I32, "0 for no bid"),
    "OfferPx" / I32,
    "OfferSize" / noted(I32, "0 for no offer"),
    "PriceScale" / CHAR,
    "Symbol" / text(12),
    "OneSided" / noted(CHAR, "B bid only, O offer only"),
    "Reserved1" / opaque(1),
    chosen=True,
)


def _ack(id: str, title: str, whose_id: str) -> Layout:
    return _layout(
        id,
        title,
        Sender.EXCHANGE,
        "SeqNum" / I32,
        "ClOrdID" / noted(I64, whose_id),
        "OrderID" / I64,
        "TransactTime" / I32,
        "Reserved1" / opaque(31),
    )


ORDER_ACK = _ack("a", "Order Ack", "that of the order")
CANCEL_ACK = _ack("6", "Cancel Ack", "that of the cancel request, by this project's choice")
REPLACE_ACK = _ack("E", "Replace Ack", "the new one, by this project's choice")
REPLACED = _ack("5", "Replaced", "the new one")
KILLED = _ack("4", "Killed", "that of the order, by this project's choice")

REJECT = _layout(
    "8",
    "Reject",
    Sender.EXCHANGE,
    "SeqNum" / I32,
    "ClOrdID" / I64,
    "OrigClOrdID" / I64,
    "TransactTime" / I32,
    "CollarRejPx" / I32,
    "ErrorCode" / I16,
    "Text" / text(40),
    "CollarRejType" / noted(CHAR, "L low, H high"),
    "CollarRejPxScale" / CHAR,
    "Reserved1" / opaque(33),
)

FILL = _layout(
    "2",
    "Fill",
    Sender.EXCHANGE,
    "SeqNum" / I32,
    "ClOrdID" / noted(I64, "for a quote, its QuoteID"),
    "OrderID" / I64,
    "ExecID" / I64,
    "TransactTime" / I32,
    "LastShares" / I32,
    "LastPx" / I32,
    "Reserved1" / opaque(11),
    "LastPxScale" / CHAR,
    "LiquidityIndicator" / noted(CHAR, "A added, R removed, O auction"),
    "Side" / CHAR,
    "Reserved2" / opaque(33),
)

BUST = _layout(
    "C",
    "Bust or Correction",
    Sender.EXCHANGE,
    "SeqNum" / I32,
    "ClOrdID" / I64,
    "ExecID" / I64,
    "TransactTime" / I32,
    "LastShares" / I32,
    "LastPx" / I32,
    "LastPxScale" / CHAR,
    "TradeChangeType" / noted(U8, "1 bust, 2 correction"),
    "Reserved1" / opaque(33),
)

EXTENDED = _layout(
    "x",
    "Extended Response",
    Sender.EXCHANGE,
    "SeqNum" / I32,
    "ClOrdID" / I64,
    "OrigClOrdID" / I64,
    "OrderID" / I64,
    "ExecID" / I64,
    "TransactTime" / I32,
    "OrderQty" / I32,
    "Price" / I32,
    "MaxFloor" / I32,
    "LastShares" / I32,
    "LastPx" / I32,
    "CumQty" / I32,
    "LeavesQty" / I32,
    "PriceScale" / noted(CHAR, "for both Price and LastPx"),
    "Symbol" / text(12),
    "ExecType" / noted(CHAR, "0 new, 1 partial fill, 2 fill, 4 cancelled, 5 replaced, C expired, I status"),
    "OrdStatus" / noted(CHAR, "FIX tag 39"),
    "ExecInst" / CHAR,
    "Side" / CHAR,
    "OrderType" / CHAR,
    "TimeInForce" / CHAR,
    "LiquidityIndicator" / CHAR,
    "Account" / text(12),
    "ExpireTimeFlag" / CHAR,
    "ExpireTime" / text(6),
    "Reserved1" / opaque(16),
    chosen=True,
)

SESSION_STATUS = _layout(
    "h",
    "Trading Session Status",
    Sender.EXCHANGE,
    "SeqNum" / I32,
    "PhaseChangeTime" / noted(text(6), "HHMMSS, UTC"),
    "ClassID" / text(2),
    "ClassStatus" / text(4),
    "OrderEntryAllowed" / CHAR,
    "TradingSessionID" / text(4),
)

QUOTE_ACK = _layout(
    "b",
    "Quote Ack",
    Sender.EXCHANGE,
    "SeqNum" / I32,
    "QuoteID" / I64,
    "TransactTime" / I32,
    "Symbol" / text(12),
    "Reserved1" / opaque(3),
    chosen=True,
)

REQUEST_FOR_EXECUTION = _layout(
    "M",
    "Request For Execution",
    Sender.EXCHANGE,
    "SeqNum" / I32,
    "Symbol" / text(12),
    "Reserved1" / opaque(3),
    chosen=True,
)

ASK_FOR_QUOTE = _layout(
    "L",
    "Ask For Quote",
    Sender.EXCHANGE,
    "SeqNum" / I32,
    "Symbol" / text(12),
    "Reason"
    / noted(CHAR, "1 cancelled, 3 missing at the opening, 5 fully traded, 6 opening price outside it"),
    "Reserved1" / opaque(2),
    chosen=True,
)

WIRE = Wire([layout for layout in globals().values() if isinstance(layout, Layout)], terminator=0x0A)
