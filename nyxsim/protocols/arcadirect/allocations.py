"""Allocations: J.1 in, and P.1 out."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from nyxsim.engine.engine import Engine
from nyxsim.engine.orders import Participant, Side
from nyxsim.engine.us import OptionsMarket
from nyxsim.engine.us.allocations import FillAllocation, Share, allocate
from nyxsim.protocols.arcadirect import by_name, requests, values
from nyxsim.protocols.arcadirect.codec import Codec
from nyxsim.protocols.arcadirect.complex import options_market
from nyxsim.protocols.arcadirect.crosses import series_of
from nyxsim.protocols.arcadirect.requests import Fields
from nyxsim.protocols.layout import Field
from nyxsim.protocols.reading import BadField, choice, invalid, text_of, unsupported
from nyxsim.protocols.session import Outbox

if TYPE_CHECKING:
    from nyxsim.protocols.arcadirect.gateway import ArcaGateway

_ACCEPTED, _REFUSED = b"0", b"1"


class Allocations:
    def __init__(
        self, codec: Codec, engine: Engine, participant: Participant, outbox: Outbox, gateway: ArcaGateway
    ) -> None:
        self._wire = codec.wire
        self._engine = engine
        self._participant = participant
        self._gateway = gateway
        self.handlers = {codec.wire["J.1"]: self._allocate}

    def _allocate(self, frame: bytes) -> None:
        layout = self._wire["J.1"]
        fields = by_name.read(layout, frame)
        try:
            market = cast(OptionsMarket, self._engine.markets[options_market(fields["ExDestination"])])
            reason = allocate(market, self._participant, _allocation(fields, layout.fields["Allocs"]))
            text = reason.value if reason else None
        except BadField as fault:
            text = fault.text
        by_name.send(
            self._gateway.reports,
            self._wire["P.1"],
            AllocID=fields["AllocID"],
            AccountID=fields["CompanyGroupID"],
            AllocStatus=_REFUSED if text else _ACCEPTED,
            Text=(text or "Allocated").encode(),
        )


def _allocation(fields: Fields, slots: Field) -> FillAllocation:
    count, blocks = fields["NumAllocs"], requests.blocks_of(slots, fields["Allocs"])
    if count > slots.count:
        raise invalid("NumAllocs", count, f"at most {slots.count}")
    if any(block["AllocQty"] for block in blocks[count:]):
        raise BadField("NumAllocs", f"NumAllocs is {count}, but more are filled")
    for name, known in (("MultiLegIndicator", b"2"), ("DeliverToCompID", b"PCS")):
        if fields[name] not in (b"", known):
            raise unsupported(name, fields[name])
    return FillAllocation(
        id=fields["AllocID"],
        trade_id=fields["ExecID"],
        client_id=fields["ClOrdID"] or None,
        firm=text_of(fields["CompanyGroupID"]),
        symbol=series_of(fields),
        side=choice("Side", fields["Side"], {b"1": Side.BUY, b"2": Side.SELL}),
        size=fields["OrderQty"],
        shares=tuple(_share(block) for block in blocks[:count]),
    )


def _share(block: Fields) -> Share:
    for name, known in (("CustomerOrFirm", values.CAPACITIES), ("OpenClose", (b"", b"O", b"C"))):
        if block[name] not in known:
            raise invalid(name, block[name])
    return Share(block["AllocQty"], text_of(block["ClearingFirm"]), text_of(block["ClearingAccount"]))
