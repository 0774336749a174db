"""Why an order did what it did."""

from __future__ import annotations

from dataclasses import dataclass

from nyxsim.engine.story import refusal_step, story, whole
from nyxsim.exchange.arguments import NotFound, quoted
from nyxsim.exchange.operator.base import Operations
from nyxsim.exchange.views import time_text


@dataclass(frozen=True, slots=True)
class StepView:
    time: str
    rule: str | None
    text: str


@dataclass(frozen=True, slots=True)
class RefusalView(StepView):
    user: str
    client_id: int | str


class WhyOperations(Operations):
    def why(self, order_id: int) -> list[StepView]:
        """An order's life, step by step, with the rule that decided each step."""
        with self._turn():
            engine = self._exchange.engine
            order = engine.lookup(order_id) if type(order_id) is int else None
            if order is None:
                raise NotFound(f"there is no order {quoted(order_id)}, open or within limits.history")
            # A cross is on record as its second side, which shares the id.
            trades = engine.ledger.trades
            order = next((t.taker for t in trades if t.taker.id == order_id and t.taker.time), whole(order))
            return [StepView(time_text(time), rule, text) for time, rule, text in story(order, trades)]

    def refusals(self, user: str | None = None, client_id: int | str | None = None) -> list[RefusalView]:
        """The latest requests that the market's rules refused, oldest first."""
        with self._turn():
            found = (
                (each, refusal_step(each))
                for each in self._exchange.engine.ledger.refusals
                if user in (None, each.user) and (client_id is None or str(client_id) == str(each.client_id))
            )
            return [
                RefusalView(time_text(step.time), step.rule, step.text, each.user, each.client_id)
                for each, step in found
            ]
