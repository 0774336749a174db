<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y" />
    <field name="BodyLength" required="Y" />
    <field name="MsgType" required="Y" />
    <field name="SenderCompID" required="Y" />
    <field name="TargetCompID" required="Y" />
    <field name="OnBehalfOfCompID" required="N" />
    <field name="DeliverToCompID" required="N" />
    <field name="MsgSeqNum" required="Y" />
    <field name="SenderSubID" required="N" />
    <field name="TargetSubID" required="N" />
    <field name="PossDupFlag" required="N" />
    <field name="PossResend" required="N" />
    <field name="SendingTime" required="Y" />
    <field name="OrigSendingTime" required="N" />
  </header>
  <trailer>
    <field name="CheckSum" required="Y" />
  </trailer>
  <messages>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y" />
      <field name="HeartBtInt" required="Y" />
      <field name="RawDataLength" required="N" />
      <field name="RawData" required="N" />
      <field name="ResetSeqNumFlag" required="N" />
    </message>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N" />
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y" />
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y" />
      <field name="EndSeqNo" required="Y" />
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y" />
      <field name="RefTagID" required="N" />
      <field name="RefMsgType" required="N" />
      <field name="SessionRejectReason" required="N" />
      <field name="Text" required="N" />
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N" />
      <field name="NewSeqNo" required="Y" />
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N" />
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N" />
      <field name="RefMsgType" required="Y" />
      <field name="BusinessRejectReason" required="Y" />
      <field name="Text" required="N" />
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Account" required="N" />
      <field name="HandlInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="EffectiveTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="ExtendedExecInst" required="N" />
      <field name="ExtendedPNP" required="N" />
      <field name="StopPx" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MinQty" required="N" />
      <field name="PegDifference" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="NoSelfTrade" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ProactiveIfLocked" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="Text" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="Symbol" required="Y" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Account" required="N" />
      <field name="HandlInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="EffectiveTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="ExtendedExecInst" required="N" />
      <field name="ExtendedPNP" required="N" />
      <field name="StopPx" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MinQty" required="N" />
      <field name="PegDifference" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="NoSelfTrade" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ProactiveIfLocked" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="Text" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="N" />
      <field name="OrderID" required="N" />
      <field name="Symbol" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Side" required="N" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="N" />
      <field name="Account" required="N" />
      <field name="HandlInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="EffectiveTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="ExtendedExecInst" required="N" />
      <field name="ExtendedPNP" required="N" />
      <field name="StopPx" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MinQty" required="N" />
      <field name="PegDifference" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="NoSelfTrade" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ProactiveIfLocked" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="Text" required="N" />
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="Symbol" required="Y" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Side" required="Y" />
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Side" required="Y" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="Y" />
      <field name="SecurityExchange" required="N" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Account" required="N" />
      <field name="HandlInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="EffectiveTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="ExtendedExecInst" required="N" />
      <field name="ExtendedPNP" required="N" />
      <field name="StopPx" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="MinQty" required="N" />
      <field name="PegDifference" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="NoSelfTrade" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="DiscretionInst" required="N" />
      <field name="DiscretionOffset" required="N" />
      <field name="ProactiveIfLocked" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="Text" required="N" />
      <group name="NoLegs" required="Y">
        <field name="LegSymbol" required="Y" />
        <field name="LegCFICode" required="N" />
        <field name="LegSecurityType" required="N" />
        <field name="LegMaturityMonthYear" required="N" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegContractMultiplier" required="N" />
        <field name="LegRatioQty" required="N" />
        <field name="LegSide" required="N" />
        <field name="LegPositionEffect" required="N" />
        <field name="LegRefID" required="N" />
      </group>
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="ClOrdID" required="N" />
      <field name="OrigClOrdID" required="N" />
      <field name="ExecID" required="Y" />
      <field name="ExecTransType" required="Y" />
      <field name="ExecRefID" required="N" />
      <field name="ExecType" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="OrdRejReason" required="N" />
      <field name="Account" required="N" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="N" />
      <field name="Price" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExecInst" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="LastShares" required="N" />
      <field name="LastPx" required="N" />
      <field name="LeavesQty" required="Y" />
      <field name="CumQty" required="Y" />
      <field name="AvgPx" required="Y" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="SymbolSfx" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="StopPx" required="N" />
      <field name="PegDifference" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="ExtendedExecInst" required="N" />
      <field name="ExtendedPNP" required="N" />
      <field name="LastMkt" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="LiquidityIndicator" required="N" />
      <field name="TradeID" required="N" />
      <field name="MultiLegReportingType" required="N" />
      <field name="LegRefID" required="N" />
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="TransactTime" required="N" />
      <field name="CxlRejResponseTo" required="Y" />
      <field name="CxlRejReason" required="N" />
      <field name="Text" required="N" />
    </message>
  </messages>
  <components />
  <fields>
    <field number="1" name="Account" type="STRING" />
    <field number="6" name="AvgPx" type="PRICE" />
    <field number="7" name="BeginSeqNo" type="INT" />
    <field number="8" name="BeginString" type="STRING" />
    <field number="9" name="BodyLength" type="INT" />
    <field number="10" name="CheckSum" type="STRING" />
    <field number="11" name="ClOrdID" type="STRING" />
    <field number="14" name="CumQty" type="QTY" />
    <field number="16" name="EndSeqNo" type="INT" />
    <field number="17" name="ExecID" type="STRING" />
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING" />
    <field number="19" name="ExecRefID" type="STRING" />
    <field number="20" name="ExecTransType" type="CHAR" />
    <field number="21" name="HandlInst" type="CHAR" />
    <field number="30" name="LastMkt" type="STRING" />
    <field number="31" name="LastPx" type="PRICE" />
    <field number="32" name="LastShares" type="QTY" />
    <field number="34" name="MsgSeqNum" type="INT" />
    <field number="35" name="MsgType" type="STRING" />
    <field number="36" name="NewSeqNo" type="INT" />
    <field number="37" name="OrderID" type="STRING" />
    <field number="38" name="OrderQty" type="QTY" />
    <field number="39" name="OrdStatus" type="CHAR" />
    <field number="40" name="OrdType" type="CHAR" />
    <field number="41" name="OrigClOrdID" type="STRING" />
    <field number="43" name="PossDupFlag" type="BOOLEAN" />
    <field number="44" name="Price" type="PRICE" />
    <field number="45" name="RefSeqNum" type="INT" />
    <field number="47" name="Rule80A" type="CHAR" />
    <field number="49" name="SenderCompID" type="STRING" />
    <field number="50" name="SenderSubID" type="STRING" />
    <field number="52" name="SendingTime" type="UTCTIMESTAMP" />
    <field number="54" name="Side" type="CHAR" />
    <field number="55" name="Symbol" type="STRING" />
    <field number="56" name="TargetCompID" type="STRING" />
    <field number="57" name="TargetSubID" type="STRING" />
    <field number="58" name="Text" type="STRING" />
    <field number="59" name="TimeInForce" type="CHAR" />
    <field number="60" name="TransactTime" type="UTCTIMESTAMP" />
    <field number="65" name="SymbolSfx" type="STRING" />
    <field number="76" name="ExecBroker" type="STRING" />
    <field number="77" name="OpenClose" type="CHAR" />
    <field number="95" name="RawDataLength" type="INT" />
    <field number="96" name="RawData" type="DATA" />
    <field number="97" name="PossResend" type="BOOLEAN" />
    <field number="98" name="EncryptMethod" type="INT" />
    <field number="99" name="StopPx" type="PRICE" />
    <field number="102" name="CxlRejReason" type="INT" />
    <field number="103" name="OrdRejReason" type="INT" />
    <field number="108" name="HeartBtInt" type="INT" />
    <field number="110" name="MinQty" type="QTY" />
    <field number="111" name="MaxFloor" type="QTY" />
    <field number="112" name="TestReqID" type="STRING" />
    <field number="115" name="OnBehalfOfCompID" type="STRING" />
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP" />
    <field number="123" name="GapFillFlag" type="BOOLEAN" />
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP" />
    <field number="128" name="DeliverToCompID" type="STRING" />
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN" />
    <field number="150" name="ExecType" type="CHAR" />
    <field number="151" name="LeavesQty" type="QTY" />
    <field number="167" name="SecurityType" type="STRING" />
    <field number="168" name="EffectiveTime" type="UTCTIMESTAMP" />
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR" />
    <field number="201" name="PutOrCall" type="INT" />
    <field number="202" name="StrikePrice" type="PRICE" />
    <field number="204" name="CustomerOrFirm" type="INT" />
    <field number="205" name="MaturityDay" type="DAYOFMONTH" />
    <field number="207" name="SecurityExchange" type="STRING" />
    <field number="211" name="PegDifference" type="PRICE" />
    <field number="231" name="ContractMultiplier" type="QTY" />
    <field number="336" name="TradingSessionID" type="STRING" />
    <field number="371" name="RefTagID" type="INT" />
    <field number="372" name="RefMsgType" type="STRING" />
    <field number="373" name="SessionRejectReason" type="INT" />
    <field number="380" name="BusinessRejectReason" type="INT" />
    <field number="386" name="NoTradingSessions" type="INT" />
    <field number="388" name="DiscretionInst" type="CHAR" />
    <field number="389" name="DiscretionOffset" type="PRICE" />
    <field number="434" name="CxlRejResponseTo" type="CHAR" />
    <field number="439" name="ClearingFirm" type="STRING" />
    <field number="440" name="ClearingAccount" type="STRING" />
    <field number="442" name="MultiLegReportingType" type="CHAR" />
    <field number="526" name="SecondaryClOrdID" type="STRING" />
    <field number="555" name="NoLegs" type="INT" />
    <field number="564" name="LegPositionEffect" type="CHAR" />
    <field number="600" name="LegSymbol" type="STRING" />
    <field number="608" name="LegCFICode" type="STRING" />
    <field number="609" name="LegSecurityType" type="STRING" />
    <field number="610" name="LegMaturityMonthYear" type="MONTHYEAR" />
    <field number="611" name="LegMaturityDate" type="LOCALMKTDATE" />
    <field number="612" name="LegStrikePrice" type="PRICE" />
    <field number="614" name="LegContractMultiplier" type="QTY" />
    <field number="623" name="LegRatioQty" type="QTY" />
    <field number="624" name="LegSide" type="CHAR" />
    <field number="654" name="LegRefID" type="STRING" />
    <field number="7928" name="NoSelfTrade" type="CHAR" />
    <field number="8020" name="DisplayRange" type="QTY" />
    <field number="9416" name="ExtendedExecInst" type="STRING" />
    <field number="9417" name="ExtendedPNP" type="STRING" />
    <field number="9730" name="LiquidityIndicator" type="STRING" />
    <field number="9731" name="TradeID" type="STRING" />
    <field number="9733" name="ProactiveIfLocked" type="STRING" />
  </fields>
</fix>
