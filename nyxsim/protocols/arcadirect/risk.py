"""Risk limits: X.1 in, and x.1 and 7.1 out."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, cast

from nyxsim.engine.engine import Engine
from nyxsim.engine.orders import Participant
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us import OptionsMarket
from nyxsim.engine.us.risk import Measure, Risk, RiskLimit, RiskState
from nyxsim.protocols.arcadirect import by_name, values
from nyxsim.protocols.arcadirect.codec import Codec
from nyxsim.protocols.arcadirect.complex import options_market
from nyxsim.protocols.arcadirect.requests import Fields
from nyxsim.protocols.reading import BadField, choice, invalid, is_name, text_of
from nyxsim.protocols.session import Outbox

if TYPE_CHECKING:
    from nyxsim.protocols.arcadirect.gateway import ArcaGateway

_MEASURES = {b"T": Measure.TRADES, b"V": Measure.VOLUME, b"P": Measure.PERCENT}
_TYPES = {measure: code for code, measure in _MEASURES.items()}
_REMOVE, _NONE = b"X", b"N"
_ACTIONS = {b"E": True, b"D": False, _NONE: None}
_STATES = {RiskState.ENABLED: b"E", RiskState.DISABLED: b"D", RiskState.BREACHED: b"B"}


class RiskLimits:
    def __init__(
        self, codec: Codec, engine: Engine, participant: Participant, outbox: Outbox, gateway: ArcaGateway
    ) -> None:
        self._wire = codec.wire
        self._engine = engine
        self._participant = participant
        self._gateway = gateway
        self.handlers = {codec.wire["X.1"]: self._request}
        for destination, name in values.DESTINATIONS.items():
            if isinstance(market := engine.markets[name], OptionsMarket):
                market.risk.alerts[participant] = partial(self._alert, destination)

    def _request(self, frame: bytes) -> None:
        fields = by_name.read(self._wire["X.1"], frame)
        firm, root = text_of(fields["CompanyGroupID"]), text_of(fields["Symbol"])
        risk = None
        try:
            risk = cast(OptionsMarket, self._engine.markets[options_market(fields["ExDestination"])]).risk
            reason = self._command(risk, firm, root, fields)
            text = reason.value if reason else ""
        except BadField as fault:
            text = fault.text
        limit = risk.limits.get((firm, root)) if risk else None
        by_name.send(
            self._gateway.reports,
            self._wire["x.1"],
            Symbol=fields["Symbol"],
            RiskMgmtID=fields["RiskMgmtID"],
            UserLimit=limit.most if limit else 0,
            Type=_TYPES[limit.measure] if limit else _NONE,
            ActionStatus=_STATES[limit.state if limit else RiskState.DISABLED],
            RequestStatus=b"1" if text else b"0",
            Text=text.encode(),
        )

    def _command(self, risk: Risk, firm: str, root: str, fields: Fields) -> Reason | None:
        if not is_name(firm):
            raise invalid("CompanyGroupID", fields["CompanyGroupID"])
        if not is_name(root) or " " in root:
            raise invalid("Symbol", fields["Symbol"])
        kind, enabled = fields["Type"], choice("Action", fields["Action"], _ACTIONS)
        if kind == _REMOVE:
            return risk.remove(firm, root, enabled)
        if kind == _NONE:
            return None if enabled is None else risk.switch(firm, root, enabled)
        measure = choice("Type", kind, _MEASURES)
        return risk.set(RiskLimit(firm, root, self._participant.name, measure, fields["UserLimit"]), enabled)

    def _alert(self, destination: int, limit: RiskLimit) -> None:
        by_name.send(
            self._gateway.reports,
            self._wire["7.1"],
            Symbol=limit.root.encode(),
            UserLimit=limit.most,
            ExDestination=destination,
            Type=_TYPES[limit.measure],
            Status=_STATES[RiskState.DISABLED],
        )
