"""One user of a scenario: its client, and what it has been told since the last action."""

import asyncio
from contextlib import suppress

from nyxsim.clients import AsyncIssuerClient, Disconnected, Message, Order, Rejected, Side
from nyxsim.protocols.session import Role
from nyxsim.server import Server
from nyxsim.testing.scenarios import model as m
from nyxsim.testing.scenarios.checks import Difference, Heard, compare, heard

_QUIET_SECONDS = 0.05


class Player:
    def __init__(self, name: str, user: m.User, server: Server) -> None:
        self.name = name
        self.tape: list[tuple[Message, bool]] = []
        """For the commentary, which empties it."""
        self._user = user
        self._control = server.control
        self._dialect = server.exchange.dialects[user.dialect]
        self.translator = self._dialect.translator()
        self._orders: dict[str, Order] = {}
        self._labels: dict[int, Order] = {}
        self._news: list[Heard] = []
        self._messages: list[Message] = []
        self._matched: list[Heard] = []
        self.client = AsyncIssuerClient(
            name,
            *server.address(user.dialect),
            dialect=user.dialect,
            settings=server.exchange.settings,
            verbose=user.verbose,
            cancel_on_disconnect=user.cancel_on_disconnect,
            trace=self._note,
        )
        own = server.exchange.settings.user(name)
        self._paced = bool(own and (own.throttle or own.replay_pause_seconds))

    def _note(self, message: Message, sent: bool) -> None:
        if self._dialect.role(message.layout) is Role.APPLICATION:
            self.tape.append((message, sent))
            if not sent:
                self._messages.append(message)
                with suppress(KeyError, ValueError):  # A corrupted message, on which the client hangs up.
                    if news := self.translator.read(message):
                        self._news.append(heard(news))

    @property
    def _held(self) -> bool:
        """Whether answers may be waiting for the manual clock, so that to wait for them would never end."""
        faults = self._control.faults(self.name)
        slow = (
            faults.latency_seconds or faults.jitter_seconds or faults.bytes_per_second or faults.slice_bytes
        )
        return bool(self._paced or slow or faults.interrupt == "stall")

    async def request(self, step: m.Enter | m.Replace | m.Call) -> None:
        client, block = self.client, not self._held
        if isinstance(step, m.Call) and step.method in ("close", "reconnect"):
            await getattr(client, step.method)()
            return
        if not client.connected:
            raise Disconnected(f"{self.name} is not connected: write `{self.name} reconnects` first")
        # A refusal is on the tape, and a lost connection is for `expect` to see.
        with suppress(Rejected, Disconnected):
            if isinstance(step, m.Enter):
                d = step.details
                send = client.buy if d.side is Side.BUY else client.sell
                order = await send(d.symbol, d.size, d.price, block=False, **d.instructions)
                if step.label:
                    self._orders[step.label] = order
                if block:
                    await client.sync()
            elif isinstance(step, m.Replace):
                await client.replace(
                    self._orders[step.label], step.size, step.price, block=block, **step.changes
                )
            elif step.method == "cancel_all":
                await client.cancel_all()
            else:
                orders = [self._orders[step.label]] if step.label else []
                await getattr(client, step.method)(*orders, **step.arguments, block=block)

    async def settle(self) -> None:
        if self._held:
            await asyncio.sleep(_QUIET_SECONDS)
        elif self.client.connected:
            with suppress(Disconnected):
                await self.client.sync()
        self._labels |= {order.client_id: order for order in self._orders.values()}

    async def leave(self) -> None:
        if self._held:
            self._control.clear_faults(self.name)
        await self.client.close()

    def forget(self) -> None:
        self._news, self._messages, self._matched = [], [], []

    def unexpected_refusal(self) -> Heard | None:
        return next(
            (each for each in self._news if each.kind == "refused" and each not in self._matched), None
        )

    def check_news(self, step: m.ExpectNews) -> Difference | None:
        """Expectations of one user follow the order of its news, and may pass over some."""
        left = self._news[self._news.index(self._matched[-1]) + 1 :] if self._matched else self._news
        if step.kind == "disconnected":
            return Difference("connection", "disconnected", "connected") if self.client.connected else None
        if step.kind == "nothing":
            news = left if step.fields["more"] else self._news
            return Difference("news", "nothing", _listed(news)) if news else None
        found = next((each for each in left if each.kind == step.kind), None)
        if found is None:
            return Difference("news", step.kind, _listed(left))
        self._matched.append(found)
        if step.label and (order := self._labels.get(found.client_id)) is not self._orders[step.label]:
            other = next((label for label, each in self._orders.items() if each is order), "an unnamed order")
            return Difference("order", step.label, other)
        # Another dialect has other codes, and its ack may not tell whether an order went blind.
        unsaid = () if self._user.as_written else ("code", *({"blind"} - found.fields.keys()))
        wanted = {name: value for name, value in step.fields.items() if name not in unsaid}
        return compare(wanted, found.fields)

    def check_message(self, step: m.ExpectMessage) -> Difference | None:
        for at, message in enumerate(self._messages):
            if message.type == step.type:
                del self._messages[: at + 1]
                return compare(step.fields, message.fields)
        return Difference("message", step.type, ", ".join(each.type for each in self._messages) or "nothing")


def _listed(news: list[Heard]) -> str:
    return "; ".join(map(str, news)) or "nothing"
