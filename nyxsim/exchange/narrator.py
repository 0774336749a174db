"""Telling every user's orders' steps as they happen."""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from collections.abc import Callable
from itertools import islice

from nyxsim.engine import story
from nyxsim.engine.events import Trade
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.liquidity import HOUSE
from nyxsim.engine.orders import Order


class Narrator:
    """It serves one ledger."""

    def __init__(self, ledger: Ledger, say: Callable[[str], None]) -> None:
        self.say = say
        self._ledger = ledger
        self._touched: dict[Order, None] = {}
        self._ended: OrderedDict[int, None] = OrderedDict()
        self._mark()
        ledger.follow(self._touched)

    def tell(self) -> None:
        """Say what is new since the last call."""
        ledger = self._ledger
        fills: defaultdict[Order, list[Trade]] = defaultdict(list)
        for trade in islice(reversed(ledger.trades), ledger.trade_count - self._trades):
            for order in {story.whole(each) for each in (trade.taker, trade.maker) if each}:
                fills[order].append(trade)
        for order in dict.fromkeys(map(story.whole, self._touched)):
            # An issuer's quote and the second side of a cross were never accepted as orders.
            if order.time and order.owner.name != HOUSE:
                for step in self._news(order, fills[order]):
                    self._say(f"{order.owner.name} order {order.id}", step)
        for refusal in islice(ledger.refusals, max(len(ledger.refusals) - self._new_refusals, 0), None):
            self._say(f"{refusal.user} client id {refusal.client_id}", story.refusal_step(refusal))
        self._touched.clear()
        self._mark()

    @property
    def _new_refusals(self) -> int:
        return self._ledger.refusal_count - self._refusals

    def _news(self, order: Order, trades: list[Trade]) -> list[story.Step]:
        new = order.id - order.book.market.first_order_id > self._orders
        noted = [note for note in order.notes or () if note[0] > self._notes]
        steps = [story.opening(order)] if new else []
        steps += story.middle(order, trades, noted, from_entry=new)
        if order.end is not None and order.id not in self._ended:
            steps.append(story.ending(order))
            self._ended[order.id] = None
            if len(self._ended) > 2 * self._ledger.limits.history:
                self._ended.popitem(last=False)
        return steps

    def _say(self, who: str, step: story.Step) -> None:
        self.say(f"why {who}: {step.text}" + (f" [{step.rule}]" if step.rule else ""))

    def _mark(self) -> None:
        ledger = self._ledger
        self._orders, self._trades = ledger.order_count, ledger.trade_count
        self._notes, self._refusals = ledger.note_count, ledger.refusal_count
