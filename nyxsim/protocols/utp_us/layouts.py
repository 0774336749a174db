"""The layouts of UTPDirect for NYSE equities, API version 1.3."""

from construct import Const, Int16ub

from nyxsim.protocols.fields import CHAR, I32, U8, U16, U32, Declaration, framed, noted, opaque, text
from nyxsim.protocols.layout import Layout, Sender
from nyxsim.protocols.wire import Wire


def _layout(id: str, code: int, title: str, sender: Sender, *body: Declaration) -> Layout:
    header: list[Declaration] = ["MsgType" / noted(Const(code, Int16ub), f"0x{code:04X}")]
    return Layout(id, title, sender, framed(header, ["SeqNum" / U32, *body], []))


_PRICING = ("OrderQty" / U32, "MaxFloorQty" / U32, "Price" / noted(U32, "the limit, or a stop's trigger"))
_MORE_PRICING = ("OffsetPrice" / U32, "MinimumTradeSize" / U32, "StatusIndicators" / noted(U32, "bit flags"))
_FIRM = (
    "OnBehalfOfCompID" / text(5),
    "SenderSubID" / text(5),
    "ClearingFirm" / text(5),
    "Account" / text(10),
)
_ORDER = (
    "PriceScale" / CHAR,
    "Symbol" / text(11),
    "ExecInst" / CHAR,
    "Side" / CHAR,
    "OrderType" / CHAR,
    "TimeInForce" / CHAR,
    "OrderCapacity" / CHAR,
    "RoutingInstruction" / CHAR,
    "DOTReserve" / CHAR,
    *_FIRM,
    "ClOrdID" / text(17),
)
_REPLACEMENT = (
    "PriceScale" / CHAR,
    "Symbol" / text(11),
    "ExecInst" / CHAR,
    "RoutingInstruction" / CHAR,
    "Side" / CHAR,
    "OrderType" / CHAR,
    "TimeInForce" / CHAR,
    "OrderCapacity" / CHAR,
    "DOTReserve" / CHAR,
    *_FIRM,
    "ClOrdID" / text(17),
    "OrigClOrdID" / text(17),
)
_SELF_TRADE = ("ClientID" / text(4), "SelfTradeType" / CHAR)
_STAMP = ("MEOrderID" / U32, "TransactTime" / U32)
_ECHO = ("DeliverToCompID" / text(5), "TargetSubID" / text(5), "Account" / text(10))

HEARTBEAT = _layout(
    "0.1",
    0x0001,
    "Heartbeat",
    Sender.EITHER,
)

TEST_REQUEST = _layout(
    "1.1",
    0x0011,
    "Test Request",
    Sender.EITHER,
)

LOGON = _layout(
    "A.1",
    0x0021,
    "Logon",
    Sender.EITHER,
    "LastSeqNumReceived" / noted(I32, "last number received from the peer"),
    "SenderCompID" / text(12),
    "MessageVersionProfile" / noted(opaque(32), "up to 16 MsgType codes"),
    "CancelOnDisconnect" / noted(CHAR, "1 for on"),
    "Filler" / opaque(3),
)

LOGON_REJECT = _layout(
    "L.1",
    0x0141,
    "Logon Reject",
    Sender.EXCHANGE,
    "LastSeqNumReceived" / noted(U32, "last number received from the peer"),
    "LastSeqNumSent" / U32,
    "RejectType" / U16,
    "Text" / text(40),
    "Filler" / opaque(2),
)

NEW_ORDER_1 = _layout("D.1", 0x0041, "New Order", Sender.CLIENT, *_PRICING, *_ORDER, "Filler" / opaque(3))

NEW_ORDER_2 = _layout(
    "D.2", 0x0042, "New Order", Sender.CLIENT, *_PRICING, *_MORE_PRICING, *_ORDER, "Filler" / opaque(3)
)

NEW_ORDER_3 = _layout(
    "D.3",
    0x0043,
    "New Order",
    Sender.CLIENT,
    *_PRICING,
    *_MORE_PRICING,
    *_ORDER,
    *_SELF_TRADE,
    "Filler" / opaque(2),
)

NEW_ORDER_4 = _layout(
    "D.4",
    0x0044,
    "New Order",
    Sender.CLIENT,
    *_PRICING,
    *_MORE_PRICING,
    "MinimumTriggerVol" / U32,
    *_ORDER,
    *_SELF_TRADE,
    "Filler" / opaque(2),
)

CANCEL = _layout(
    "F.1",
    0x0061,
    "Cancel",
    Sender.CLIENT,
    "MEOrderID" / U32,
    "OriginalOrderQty" / U32,
    "CancelQty" / U32,
    "LeavesQty" / U32,
    "Symbol" / text(11),
    "Side" / CHAR,
    "OnBehalfOfCompID" / text(5),
    "SenderSubID" / text(5),
    "Account" / text(10),
    "ClOrdID" / text(17),
    "OrigClOrdID" / text(17),
    "Filler" / opaque(2),
)

CANCEL_REPLACE_1 = _layout(
    "G.1",
    0x0071,
    "Cancel Replace",
    Sender.CLIENT,
    "MEOrderID" / U32,
    *_PRICING,
    *_REPLACEMENT,
    "Filler" / opaque(2),
)

CANCEL_REPLACE_2 = _layout(
    "G.2",
    0x0072,
    "Cancel Replace",
    Sender.CLIENT,
    "MEOrderID" / U32,
    *_PRICING,
    *_MORE_PRICING,
    *_REPLACEMENT,
    "Filler" / opaque(2),
)

CANCEL_REPLACE_3 = _layout(
    "G.3",
    0x0073,
    "Cancel Replace",
    Sender.CLIENT,
    "MEOrderID" / U32,
    *_PRICING,
    *_MORE_PRICING,
    *_REPLACEMENT,
    *_SELF_TRADE,
    "Filler" / opaque(1),
)

CANCEL_REPLACE_4 = _layout(
    "G.4",
    0x0074,
    "Cancel Replace",
    Sender.CLIENT,
    "MEOrderID" / U32,
    *_PRICING,
    *_MORE_PRICING,
    "MinimumTriggerVol" / U32,
    *_REPLACEMENT,
    *_SELF_TRADE,
    "Filler" / opaque(1),
)

ORDER_ACK = _layout(
    "a.1", 0x0091, "Order Ack", Sender.EXCHANGE, *_STAMP, *_ECHO, "ClOrdID" / text(17), "Filler" / opaque(3)
)

CANCEL_REQUEST_ACK = _layout(
    "6.1",
    0x00A1,
    "Cancel Request Ack",
    Sender.EXCHANGE,
    *_STAMP,
    *_ECHO,
    "ClOrdID" / text(17),
    "Filler" / opaque(3),
)

CANCEL_REPLACE_ACK = _layout(
    "E.1",
    0x00B1,
    "Cancel Replace Ack",
    Sender.EXCHANGE,
    *_STAMP,
    *_ECHO,
    "ClOrdID" / text(17),
    "Filler" / opaque(3),
)

UROUT = _layout(
    "4.1",
    0x00D1,
    "UROUT",
    Sender.EXCHANGE,
    *_STAMP,
    "InformationCode" / U8,
    *_ECHO,
    "OrigClOrdID" / text(17),
    "Filler" / opaque(2),
)

REPLACED = _layout(
    "5.1",
    0x00E1,
    "Replaced",
    Sender.EXCHANGE,
    *_STAMP,
    "LeavesQty" / U32,
    "InformationCode" / U8,
    *_ECHO,
    "ClOrdID" / text(17),
    "Filler" / opaque(2),
)

REJECT = _layout(
    "8.1",
    0x00F1,
    "Reject",
    Sender.EXCHANGE,
    *_STAMP,
    "RejectReason" / U16,
    "RejectMsgType" / noted(CHAR, "1 a D, 2 an F, 3 a G"),
    *_ECHO,
    "ClOrdID" / text(17),
    "OrigClOrdID" / text(17),
    "Text" / text(40),
    "Filler" / opaque(3),
)

FILL = _layout(
    "2.1",
    0x0081,
    "Fill",
    Sender.EXCHANGE,
    *_STAMP,
    "LeavesQty" / U32,
    "LastShares" / U32,
    "LastPrice" / U32,
    "PriceScale" / CHAR,
    "Side" / CHAR,
    "BillingIndicator" / CHAR,
    "LastMarket" / CHAR,
    "DeliverToCompID" / text(5),
    "TargetSubID" / text(5),
    "ExecBroker" / text(5),
    "ContraBroker" / text(5),
    "ContraTrader" / text(5),
    "ExecAwayMktID" / text(6),
    "BillingRate" / text(6),
    "ExecID" / text(10),
    "Account" / text(10),
    "DBExecID" / text(10),
    "ClOrdID" / text(17),
)

VERBOSE_FILL = _layout(
    "X.1",
    0x00C1,
    "Verbose Fill",
    Sender.EXCHANGE,
    *_STAMP,
    "ContraTradeTime" / U32,
    "LastShares" / U32,
    "LastPrice" / U32,
    "OrderQty" / U32,
    "LeavesQty" / U32,
    "CumQty" / U32,
    "AvgPx" / U32,
    "LastPriceScale" / CHAR,
    "AvgPxScale" / CHAR,
    "ExecType" / CHAR,
    "ExecTransType" / CHAR,
    "OrderType" / CHAR,
    "TimeInForce" / CHAR,
    "Side" / CHAR,
    "OrderStatus" / CHAR,
    "LastMarket" / CHAR,
    "BillingIndicator" / CHAR,
    "OrderCapacity" / CHAR,
    "AutoEx" / CHAR,
    "PossResend" / noted(CHAR, "Y if it has gone out before"),
    "DeliverToCompID" / text(5),
    "TargetSubID" / text(5),
    "ClearingFirm" / text(5),
    "ExecBroker" / text(5),
    "ContraBroker" / text(5),
    "ContraTrader" / text(5),
    "ExecAwayMktID" / text(6),
    "BillingRate" / text(6),
    "ExecID" / text(10),
    "DBExecID" / text(10),
    "Account" / text(10),
    "Symbol" / text(11),
    "ClOrdID" / text(17),
    "OrigClOrdID" / text(17),
    "Text" / text(40),
    "Filler" / opaque(2),
)

BUST_OR_CORRECT = _layout(
    "C.1",
    0x0101,
    "Bust or Correct",
    Sender.EXCHANGE,
    *_STAMP,
    "ReportQty" / U32,
    "Price" / U32,
    "PriceScale" / CHAR,
    "CorrectionType" / noted(CHAR, "1 bust, 2 correction"),
    "DeliverToCompID" / text(5),
    "TargetSubID" / text(5),
    "ContraBroker" / text(5),
    "ContraTrader" / text(5),
    "ExecID" / text(10),
    "ExecRefID" / noted(text(10), "the ExecID of the fill"),
    "Account" / text(10),
    "ClOrdID" / text(17),
    "Filler" / opaque(3),
)

WIRE = Wire([layout for layout in globals().values() if isinstance(layout, Layout)], terminator=None)
