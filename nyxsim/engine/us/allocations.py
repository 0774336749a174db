"""Allocations: a user shares one of its option fills out among clearing accounts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from nyxsim.engine.events import TradeState
from nyxsim.engine.orders import ClientId, Participant, Side
from nyxsim.engine.reasons import Reason

if TYPE_CHECKING:
    from nyxsim.engine.us.venues import OptionsMarket


@dataclass(frozen=True, slots=True)
class Share:
    size: int
    clearing_firm: str = ""
    clearing_account: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class FillAllocation:
    id: int
    trade_id: int
    client_id: ClientId | None
    """Any id that the order has had, if the user names it."""
    firm: str
    symbol: str
    side: Side
    size: int
    shares: tuple[Share, ...]


def allocate(market: OptionsMarket, owner: Participant, allocation: FillAllocation) -> Reason | None:
    """Record it, or say why not, having changed nothing."""
    if reason := _refusal(market, owner, allocation):
        return reason
    made = market.allocations
    made[allocation.trade_id, allocation.side] = allocation
    # A trade that has left the history cannot be allocated again, so its record can go.
    while market.ledger.find_trade((oldest := next(iter(made)))[0]) is None:
        del made[oldest]
    return None


def _refusal(market: OptionsMarket, owner: Participant, allocation: FillAllocation) -> Reason | None:
    trade = market.ledger.find_trade(allocation.trade_id)
    parties = (trade.taker, trade.maker) if trade else ()
    own = [order for order in parties if order and order.owner is owner and order.book.market is market]
    if trade is None or not own:
        return Reason.UNKNOWN_FILL
    if trade.state is TradeState.BUSTED:
        return Reason.FILL_BUSTED
    order = next((order for order in own if order.side is allocation.side), None)
    if order is None:
        return Reason.NOT_THE_FILLS_SIDE
    if order.book.instrument.symbol != allocation.symbol:
        return Reason.NOT_THE_FILLS_SERIES
    if allocation.client_id is not None and owner.ids.get(allocation.client_id) != order.id:
        return Reason.NOT_THE_FILLS_ORDER
    if order.terms.firm != allocation.firm:
        return Reason.NOT_THE_FILLS_FIRM
    if (trade.id, order.side) in market.allocations:
        return Reason.ALREADY_ALLOCATED
    if allocation.size != trade.size:
        return Reason.NOT_THE_FILLS_SIZE
    sizes = [share.size for share in allocation.shares]
    if any(size <= 0 for size in sizes):
        return Reason.SHARE_NOT_POSITIVE
    return None if sum(sizes) == trade.size else Reason.SHARES_DO_NOT_ADD_UP
