"""The layouts of the numbered messages that the exchange sends."""

from nyxsim.protocols.arcadirect.frame import message
from nyxsim.protocols.fields import (
    CHAR,
    I32,
    U8,
    U16,
    U32,
    U64,
    Declaration,
    noted,
    opaque,
    text,
)
from nyxsim.protocols.layout import Sender

_TIMES: list[Declaration] = ["SendingTime" / U64, "TransactTime" / U64]
_ORDER: list[Declaration] = [*_TIMES, "ClOrdID" / U32, "OrderID" / U64]

ORDER_ACK = message(
    "a.1",
    "Order Ack",
    Sender.EXCHANGE,
    *_ORDER,
    "Price" / U32,
    "PriceScale" / CHAR,
    "LiquidityIndicator" / noted(CHAR, "2 if it goes blind, 3 if a Blind order does not"),
    "Filler" / opaque(5),
)

CANCEL_ACK = message("6.1", "Cancel Ack", Sender.EXCHANGE, *_ORDER, "Filler" / opaque(3))

REPLACE_ACK = message(
    "E.1",
    "Replace Ack",
    Sender.EXCHANGE,
    *_TIMES,
    "ClOrdID" / noted(U32, "the id before the replace"),
    "OrderID" / U64,
    "Filler" / opaque(3),
)

REPLACED = message(
    "5.1",
    "Replaced",
    Sender.EXCHANGE,
    *_TIMES,
    "ClOrdID" / noted(U32, "the id after the replace"),
    "OrderID" / U64,
    "Filler" / opaque(3),
)

KILLED = message(
    "4.1",
    "Killed",
    Sender.EXCHANGE,
    *_ORDER,
    "InformationText" / noted(CHAR, "0 at the user's request, 1 otherwise"),
    "Filler" / opaque(2),
)

SELF_TRADE_PREVENTED = message(
    "4.2",
    "Self-Trade Prevented",
    Sender.EXCHANGE,
    *_ORDER,
    "LastShares" / noted(U32, "the size taken off"),
    "InformationText" / noted(CHAR, "2"),
    "Text" / text(40),
    "LiquidityIndicator" / CHAR,
    "Filler" / opaque(5),
)

REJECT = message(
    "8.1",
    "Reject",
    Sender.EXCHANGE,
    *_TIMES,
    "ClOrdID" / U32,
    "OrigClOrdID" / U32,
    "RejectedMsgType" / noted(CHAR, "1 for an order, 2 a cancel, 3 a replace"),
    "Text" / text(40),
    "RejectReason" / noted(CHAR, "0 for too late, 1 for an unknown order"),
    "Filler" / opaque(5),
)

BUST_OR_CORRECTION = message(
    "C.1",
    "Bust or Correction",
    Sender.EXCHANGE,
    *_TIMES,
    "ClOrdID" / U32,
    "ExecID" / U64,
    "Qty" / U32,
    "Price" / U32,
    "PriceScale" / CHAR,
    "Type" / noted(CHAR, "1 for a bust, 2 a correction"),
    "Filler" / opaque(1),
)

FILL = message(
    "2.1",
    "Fill",
    Sender.EXCHANGE,
    *_ORDER,
    "ExecID" / U64,
    "ArcaExID" / noted(text(20), "the trade's id, in digits"),
    "LastShares" / U32,
    "LastPrice" / U32,
    "PriceScale" / CHAR,
    "LiquidityIndicator" / CHAR,
    "Side" / CHAR,
    "LastMkt" / text(2),
    "Filler" / opaque(10),
)

EXECUTION_REPORT = message(
    "2.2",
    "Execution Report",
    Sender.EXCHANGE,
    *_ORDER,
    "ExecID" / U64,
    "ExecRefID" / noted(U64, "the fill that is busted or corrected"),
    "ArcaExID" / noted(text(20), "the trade's id, in digits"),
    "OrderQty" / U32,
    "Price" / noted(U32, "4 decimals"),
    "LeavesQty" / U32,
    "CumQty" / U32,
    "AvgPx" / noted(U32, "4 decimals"),
    "StopPx" / noted(U32, "4 decimals"),
    "DiscretionOffset" / noted(I32, "4 decimals"),
    "PegDifference" / noted(I32, "4 decimals"),
    "LastShares" / U32,
    "LastPrice" / noted(U32, "4 decimals"),
    "StrikePrice" / noted(U32, "4 decimals"),
    "PutOrCall" / noted(U8, "1 for a call, 0 for a put"),
    "OpenClose" / CHAR,
    "Symbol" / text(8),
    "StrikeDate" / noted(text(8), "the expiry, YYYYMMDD"),
    "ExecTransType" / CHAR,
    "OrdRejReason" / CHAR,
    "OrdStatus" / CHAR,
    "ExecType" / CHAR,
    "Side" / CHAR,
    "OrdType" / CHAR,
    "TimeInForce" / CHAR,
    "Account" / text(10),
    "Text" / text(40),
    "DiscretionInst" / CHAR,
    "LiquidityIndicator" / CHAR,
    "ExecBroker" / text(5),
    "LastMkt" / text(2),
    "Filler" / opaque(7),
)

COMPLEX_EXECUTION_REPORT = message(
    "2.3",
    "Complex Execution Report",
    Sender.EXCHANGE,
    *_ORDER,
    "ExecID" / U64,
    "ExecRefID" / noted(U64, "the fill that is busted or corrected"),
    "ArcaExID" / noted(text(20), "the trade's id, in digits"),
    "LegRefID" / U32,
    "LastShares" / U32,
    "LastPrice" / noted(U32, "4 decimals"),
    "ExecTransType" / CHAR,
    "OrdRejReason" / CHAR,
    "ExecType" / CHAR,
    "Side" / CHAR,
    "Text" / text(40),
    "LiquidityIndicator" / CHAR,
    "Filler" / opaque(6),
)

CROSS_EXECUTION_REPORT = message(
    "2.4",
    "Cross Execution Report",
    Sender.EXCHANGE,
    *_ORDER,
    "ExecID" / U64,
    "ExecRefID" / noted(U64, "the fill that is busted or corrected"),
    "ArcaExID" / noted(text(20), "the trade's id, in digits"),
    "LegRefID" / U32,
    "LastShares" / U32,
    "LastPrice" / noted(U32, "4 decimals"),
    "CrossID" / U32,
    "ExecTransType" / CHAR,
    "OrdRejReason" / CHAR,
    "ExecType" / CHAR,
    "Side" / CHAR,
    "Text" / text(40),
    "LiquidityIndicator" / CHAR,
    "Filler" / opaque(2),
)

ALLOCATION_ACK = message(
    "P.1",
    "Allocation Ack",
    Sender.EXCHANGE,
    *_TIMES,
    "AllocID" / U32,
    "AccountID" / text(5),
    "AllocStatus" / CHAR,
    "Text" / text(40),
    "Filler" / opaque(5),
)

RISK_ACK = message(
    "x.1",
    "Risk Ack",
    Sender.EXCHANGE,
    "SendingTime" / U64,
    "Symbol" / text(8),
    "RiskMgmtID" / U32,
    "UserLimit" / U32,
    "Type" / CHAR,
    "ActionStatus" / CHAR,
    "RequestStatus" / CHAR,
    "Text" / text(40),
    "Filler" / opaque(4),
)

RISK_ALERT = message(
    "7.1",
    "Risk Alert",
    Sender.EXCHANGE,
    "SendingTime" / U64,
    "Symbol" / text(8),
    "UserLimit" / U32,
    "ExDestination" / U16,
    "Type" / CHAR,
    "Status" / CHAR,
    "Filler" / opaque(7),
)
