"""The readers and writers that the gateway uses, derived once from the layouts in force."""

from nyxsim.protocols.utp_us.requests import ORDER_FIELDS, ticket_bytes
from nyxsim.protocols.wire import Wire

_STAMP = ("SeqNum", "MEOrderID", "TransactTime", "DeliverToCompID", "TargetSubID", "Account")
_FILL = (*_STAMP, "ClOrdID", "LeavesQty", "LastShares", "LastPrice")
_TRADE = (
    "Side",
    "ExecID",
    "DBExecID",
    "LastMarket",
    "ContraTrader",
    "BillingIndicator",
    "BillingRate",
    "ContraBroker",
    "ExecAwayMktID",
)
_VERBOSE = (
    "ContraTradeTime",
    "OrderQty",
    "AvgPxScale",
    "ExecType",
    "ExecTransType",
    "OrderStatus",
    "OrderType",
    "TimeInForce",
    "OrderCapacity",
    "AutoEx",
    "PossResend",
    "ClearingFirm",
    "Symbol",
    "OrigClOrdID",
)


class Codec:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        orders = (layout for id, layout in wire.layouts.items() if id[0] == "D")
        self.orders = {each: (each.reader(*ORDER_FIELDS), ticket_bytes(each).unpack) for each in orders}
        self.order_ack, self.cancel_ack, self.replace_ack = (
            wire[id].writer(*_STAMP, "ClOrdID") for id in ("a.1", "6.1", "E.1")
        )
        self.out = wire["4.1"].writer(*_STAMP, "OrigClOrdID", "InformationCode")
        self.replaced = wire["5.1"].writer(*_STAMP, "ClOrdID", "LeavesQty", "InformationCode")
        self.reject = wire["8.1"].writer(
            *_STAMP, "ClOrdID", "OrigClOrdID", "RejectMsgType", "RejectReason", "Text"
        )
        self.fill = wire["2.1"].writer(*_FILL, "PriceScale", *_TRADE)
        self.verbose_fill = wire["X.1"].writer(*_FILL, "LastPriceScale", *_TRADE, *_VERBOSE)
        self.bust = wire["C.1"].writer(
            *_STAMP,
            "ClOrdID",
            "ReportQty",
            "Price",
            "PriceScale",
            "CorrectionType",
            "ContraBroker",
            "ContraTrader",
            "ExecID",
            "ExecRefID",
        )
