"""Self-trade prevention: asked for on equities, and automatic for an options market maker."""

from typing import cast

from nyxsim.engine import notes
from nyxsim.engine.events import End, Liquidity, SelfTradeReports
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.orders import Order, SelfTrade


def rule(incoming: Order, resting: Order) -> SelfTrade | None:
    """What happens instead of their trading, if they may not. The incoming order decides."""
    new, old = incoming.terms, resting.terms
    if new.self_trade and old.self_trade and new.firm == old.firm:
        return new.self_trade
    if new.market_maker and new.market_maker == old.market_maker and new.pnp and old.pnp:
        return SelfTrade.CANCEL_OLDER
    return None


def incoming_loss(rule: SelfTrade, leaves: int, resting: Order) -> int:
    if rule is SelfTrade.DECREMENT:
        return min(leaves, resting.leaves)
    return 0 if rule is SelfTrade.CANCEL_OLDER else leaves


def prevent(ledger: Ledger, incoming: Order, resting: Order, rule: SelfTrade) -> None:
    if incoming.terms.self_trade is None:
        ledger.note(resting, notes.SELF_TRADE, resting.leaves, incoming.id, "one market maker")
        ledger.kill(resting, End.SELF_TRADE)
        return
    lost = incoming_loss(rule, incoming.leaves, resting)
    both = rule in (SelfTrade.CANCEL_BOTH, SelfTrade.DECREMENT)
    if lost:
        _take_off(ledger, incoming, resting, lost, Liquidity.REMOVED if both else None)
    if rule is not SelfTrade.CANCEL_NEWER:
        size = lost if rule is SelfTrade.DECREMENT else resting.leaves
        _take_off(ledger, resting, incoming, size, Liquidity.ADDED if both else None)


def _take_off(ledger: Ledger, order: Order, contra: Order, size: int, part: Liquidity | None) -> None:
    ledger.note(order, notes.SELF_TRADE, size, contra.id, "self-trade prevention")
    if size == order.leaves:
        ledger.withdraw(order, End.SELF_TRADE)
    else:
        order.size -= size
        leaves = order.leaves - size
        if order.queue is None:
            order.leaves = leaves
        else:
            order.queue.resize(order, leaves, min(order.shown, leaves))
    cast(SelfTradeReports, order.owner.reports).prevented(order, contra, size, part)
