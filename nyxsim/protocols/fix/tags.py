"""Every tag that either port knows, with its FIX name and type. A tag is its number as text."""

from typing import NamedTuple


class Tag(NamedTuple):
    name: str
    type: str


def _of(type: str, **names: int) -> dict[str, Tag]:
    return {str(number): Tag(name, type) for name, number in names.items()}


# fmt: off
TAGS: dict[str, Tag] = {
    **_of("STRING", Account=1, BeginString=8, CheckSum=10, ClOrdID=11, Currency=15, ExecID=17, ExecRefID=19,
          IDSource=22, LastMkt=30, MsgType=35, OrderID=37, OrigClOrdID=41, SecurityID=48, SenderCompID=49,
          SenderSubID=50, Symbol=55, TargetCompID=56, TargetSubID=57, Text=58, SymbolSfx=65, ExecBroker=76,
          ExDestination=100, TestReqID=112, OnBehalfOfCompID=115, DeliverToCompID=128, SecurityType=167,
          SecurityExchange=207, TradingSessionID=336, RefMsgType=372, ClearingFirm=439, ClearingAccount=440,
          SecondaryClOrdID=526, LegSymbol=600, LegCFICode=608, LegSecurityType=609, LegRefID=654,
          ExtendedExecInst=9416, ExtendedPNP=9417, LiquidityIndicator=9730, TradeID=9731,
          ProactiveIfLocked=9733),
    **_of("CHAR", ExecTransType=20, HandlInst=21, OrdStatus=39, OrdType=40, Rule80A=47, Side=54,
          TimeInForce=59, OpenClose=77, ExecType=150, DiscretionInst=388, CxlRejResponseTo=434,
          MultiLegReportingType=442, LegPositionEffect=564, LegSide=624, NoSelfTrade=7928),
    **_of("INT", BeginSeqNo=7, BodyLength=9, EndSeqNo=16, MsgSeqNum=34, NewSeqNo=36, RefSeqNum=45,
          RawDataLength=95, EncryptMethod=98, CxlRejReason=102, OrdRejReason=103, HeartBtInt=108,
          PutOrCall=201, CustomerOrFirm=204, RefTagID=371, SessionRejectReason=373,
          BusinessRejectReason=380, NoTradingSessions=386, NoLegs=555, ErrorCode=9955),
    **_of("QTY", CumQty=14, LastShares=32, OrderQty=38, MinQty=110, MaxFloor=111, LeavesQty=151,
          ContractMultiplier=231, LegContractMultiplier=614, LegRatioQty=623, DisplayRange=8020),
    **_of("PRICE", AvgPx=6, LastPx=31, Price=44, StopPx=99, StrikePrice=202, PegDifference=211,
          DiscretionOffset=389, LegStrikePrice=612),
    **_of("BOOLEAN", PossDupFlag=43, PossResend=97, GapFillFlag=123, ResetSeqNumFlag=141),
    **_of("UTCTIMESTAMP", SendingTime=52, TransactTime=60, OrigSendingTime=122, ExpireTime=126,
          EffectiveTime=168),
    **_of("LOCALMKTDATE", ExpireDate=432, LegMaturityDate=611),
    **_of("MONTHYEAR", MaturityMonthYear=200, LegMaturityMonthYear=610),
    **_of("DAYOFMONTH", MaturityDay=205),
    **_of("MULTIPLEVALUESTRING", ExecInst=18),
    **_of("DATA", RawData=96),
}
# fmt: on


def named(tag: str) -> str:
    """Such as `Side (54)`, for a text that must say which field is meant."""
    return f"{TAGS[tag].name} ({tag})" if tag in TAGS else f"tag {tag}"
