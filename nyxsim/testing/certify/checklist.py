"""The steps. An exchange cannot see a report being understood, so the client echoes its size in an order."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial

from nyxsim.engine.events import End, Trade
from nyxsim.engine.orders import Order
from nyxsim.protocols.fix import session as fix
from nyxsim.protocols.fix.gateway import FixGateway
from nyxsim.protocols.fix.wire import written
from nyxsim.protocols.replay import Topic
from nyxsim.protocols.session import NO_REPLAY, Role
from nyxsim.protocols.trading import Details
from nyxsim.testing.certify.floor import Failed, Floor
from nyxsim.testing.certify.order_types import PLAIN, TYPES
from nyxsim.testing.conversation import Entry

_LEAST_SIZE = 10
_ECHO = "Show that you read it: enter an order like the first, for the size"


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_RUN = "not run"


@dataclass(slots=True)
class Step:
    name: str
    task: str
    play: Callable[[], Awaitable[None]]
    needs: str = "logon"
    verdict: Verdict = Verdict.NOT_RUN
    reason: str = ""
    evidence: list[Entry] = field(default_factory=list)


class Checklist:
    _order: Order
    _trade: Trade

    def __init__(self, floor: Floor, types: Mapping[str, Details]) -> None:
        self._floor = floor
        self.steps = [
            Step("logon", "Connect and log on, as any user.", floor.logon, needs=""),
            Step("heartbeat", "Answer the Test Request with a Heartbeat.", self._heartbeat),
            Step("order", f"Enter a day limit order, such as {_said(PLAIN)}.", self._enter),
            Step("partial fill", f"Part of it is filled. {_ECHO} filled.", self._partial_fill, "order"),
            Step("replace", "Change the first order's size or price.", self._replace, "order"),
            Step("cancel", "Cancel the first order.", self._cancel, "order"),
            Step("reject", "Enter an order. It is rejected: send it again under a new id.", self._reject),
            Step("bust", f"The fill is busted. {_ECHO} busted.", self._bust, "order"),
            Step(
                "recovery",
                f"The line drops, and you miss a fill. Log on again and ask for it. {_ECHO} filled.",
                self._recover,
                "order",
            ),
        ]
        for name, details in types.items():
            task = f"Enter an order of type {name}, such as {_said(details)}."
            self.steps.append(Step(name, task, partial(self._typed, name)))

    async def run(self, begun: Callable[[Step], None], ended: Callable[[Step], None]) -> None:
        floor, gone = self._floor, ""
        passed = {""}
        for step in self.steps:
            if step.needs not in passed or gone:
                step.reason = gone or f"it needs the step {step.needs}"
                ended(step)
                continue
            begun(step)
            try:
                if step.needs and floor.session.connection is None:
                    gone = "the client has gone"
                    await floor.logon()
                    gone = ""
                await step.play()
                step.verdict = Verdict.PASSED
                passed.add(step.name)
            except Failed as failure:
                step.verdict, step.reason = Verdict.FAILED, str(failure)
            step.evidence, floor.mark = floor.entries[floor.mark :], len(floor.entries)
            if step.play == self._enter:
                self._gather_early_orders(step)
            ended(step)

    def _gather_early_orders(self, step: Step) -> None:
        """A quick client's first order arrives during the session's steps."""
        role = self._floor.dialect.role
        for earlier in reversed(self.steps[: self.steps.index(step)]):
            early = [
                entry for entry in earlier.evidence if entry.layout and role(entry.layout) is Role.APPLICATION
            ]
            earlier.evidence = [entry for entry in earlier.evidence if entry not in early]
            step.evidence[:0] = early

    async def _heartbeat(self) -> None:
        floor, start = self._floor, len(self._floor.entries)
        gateway, name = floor.session.gateway, None
        if isinstance(gateway, FixGateway):  # The client chooses the interval, and may choose none.
            gateway.reports.send(fix.TEST_REQUEST, written({"112": (name := "CERTIFY")}))
            floor.flush()
        else:
            floor.server.control.advance(floor.session.settings.heartbeat_seconds)
        heartbeats = partial(floor.messages, Role.HEARTBEAT, start, inbound=True)
        await floor.answer(
            lambda: any(each.fields.get("112") == name for each in heartbeats()),
            "a Heartbeat",
            refusable=True,
        )

    async def _enter(self) -> None:
        order = self._order = await self._floor.new_order("an order")
        if order.end or order.limit is None or order.size < _LEAST_SIZE:
            raise Failed(f"the order must have a limit and a size of {_LEAST_SIZE} or more, and must rest")

    async def _partial_fill(self) -> None:
        self._floor.forget_orders()
        self._trade = self._floor.fill(self._order, self._order.size * 3 // 10)
        await self._echo(self._trade.size, "filled")

    async def _replace(self) -> None:
        floor, order = self._floor, self._order
        before = order.size, order.limit
        await floor.answer(lambda: order.end or (order.size, order.limit) != before, "a replace")
        if (order.size, order.limit) == before:
            raise Failed(f"the order ended as {order.end} before it was replaced")

    async def _cancel(self) -> None:
        end = await self._floor.answer(lambda: self._order.end, "a cancel")
        if end not in (End.CANCELLED, End.PULLED):
            raise Failed(f"the order ended as {end}, and not by a cancel")

    async def _reject(self) -> None:
        floor, user, start = self._floor, self._floor.session.user, len(self._floor.entries)
        floor.forget_orders()
        orders = partial(floor.messages, Topic.ENTER, start, inbound=True)
        floor.server.control.set_faults(user, reject_orders=1, reject_code=1, reject_text="Certification")
        try:
            await floor.answer(lambda: next(orders(), None), "an order to reject", refusable=True)
        finally:
            floor.server.control.clear_faults(user)
        await floor.new_order("the order to be sent again")
        first, *later = orders()
        names = [name for name in floor.dialect.replay.client_ids if name in first.fields]
        if all(first[name] == again.fields.get(name) for again in later for name in names):
            raise Failed("the order was not sent again under a new id")

    async def _bust(self) -> None:
        if not hasattr(self, "_trade"):
            raise Failed("there was no fill to bust")
        size = self._trade.size
        self._floor.forget_orders()
        self._floor.server.control.bust(self._trade.id)
        await self._echo(size, "busted")

    async def _recover(self) -> None:
        floor, session = self._floor, self._floor.session
        resting = [order for order in session.gateway.participant.orders.values() if order.price]
        if not resting or session.connection is None:
            raise Failed("no order is open, so there is no fill to miss: leave the earlier ones in the book")
        order = max(resting, key=lambda each: (each.side * (each.price or 0), -each.turn))
        delivered = len(session.frames)
        floor.forget_orders()
        session.connection.suspend("dropped for certification")
        trade = floor.fill(order, max(order.leaves // 3, 1))
        missed = session.frames[delivered:]
        await floor.logon()
        if isinstance(session.gateway, FixGateway) and session.frames[delivered:][: len(missed)] != missed:
            raise Failed("the Logon restarted the numbers, with 141=Y: the fill is lost")
        asked = session.logon.last_seq_num
        if asked == NO_REPLAY or asked > delivered:
            raise Failed(
                f"the Logon gave {asked} as the last number received, not {delivered}: the fill is lost"
            )
        await self._echo(trade.size, "filled")

    async def _typed(self, name: str) -> None:
        order = await self._floor.new_order(f"an order of type {name}")
        if not TYPES[name].shown_by(order.terms):
            given = ", ".join(order.terms.instructions()) or "none"
            raise Failed(f"the order is not of type {name}; its instructions: {given}")

    async def _echo(self, size: int, how: str) -> None:
        order = await self._floor.new_order(f"an order for the {size} {how}")
        if order.size != size:
            raise Failed(f"{size} were {how}, but the order is for {order.size}")


def _said(details: Details) -> str:
    return f"{details.side.name.lower()} {details.size} {details.symbol} at {details.price}"
