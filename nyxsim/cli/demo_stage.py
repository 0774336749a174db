"""What a demo plays on: a fresh venue, two users, and a commentary on their messages."""

from collections.abc import Awaitable, Callable
from contextlib import suppress

from nyxsim.clients import AsyncClient, Message, Order, Rejected, Side
from nyxsim.exchange import Settings
from nyxsim.protocols.session import Role
from nyxsim.protocols.trading import Event, Refusal, Translator
from nyxsim.server import Server

_EVENTS = {
    Event.ACCEPTED: "Order {} is accepted.",
    Event.REPLACED: "The order is replaced, and is now called {}.",
    Event.CANCELLED: "What was left of order {} is cancelled.",
    Event.EXPIRED: "Order {} has expired.",
    Event.DESCRIBED: "This is how order {} stands.",
}
_ROLES = {"added": " It was resting.", "removed": " It came in and took.", "auction": " It was an auction."}
_OTHERS = {
    "Cancel Ack": "The cancel has arrived, and is pending.",
    "Replace Ack": "The replace has arrived, and is pending.",
    "Trading Session Status": "The trading phase has changed.",
}


class Stage:
    def __init__(self, server: Server, dialect: str) -> None:
        self.control = server.control
        self._server = server
        self._dialect = server.exchange.dialects[dialect]
        self._tapes: dict[str, list[tuple[Message, bool]]] = {}
        self.alice, self.bob = self._client("ALICE"), self._client("BOB")

    async def step(self, story: str, request: Awaitable[Order]) -> Order:
        try:
            return await request
        finally:
            await self.tell(story)

    async def refused(self, story: str, request: Awaitable[Order]) -> None:
        with suppress(Rejected):
            await self.step(story, request)
            raise AssertionError(f"the exchange took what the demo says it refuses: {story}")

    async def tell(self, story: str) -> None:
        """Print the story, then the messages since the last one, starting with the user who acted."""
        await self.alice.sync()
        await self.bob.sync()
        print(f"\n{story}")
        translator = self._dialect.translator()
        for user, tape in sorted(self._tapes.items(), key=lambda item: not any(sent for _, sent in item[1])):
            for message, sent in tape:
                print(f"  {user:<5} {'->' if sent else '<-'} {message}")
                if not sent:
                    print(f"{'':11}{_explain(message, translator)}")
            tape.clear()

    def _client(self, user: str) -> AsyncClient:
        tape = self._tapes[user] = []

        def note(message: Message, sent: bool) -> None:
            if self._dialect.role(message.layout) is Role.APPLICATION:
                tape.append((message, sent))

        name = self._dialect.name
        return AsyncClient(user, *self._server.address(name), dialect=name, trace=note)


Play = Callable[[Stage], Awaitable[None]]


async def perform(name: str, play: Play, dialect: str = "utp-eu") -> None:
    print(f"== {name}: {play.__doc__}")
    async with Server(Settings(clock="manual"), any_port=True) as server:
        stage = Stage(server, dialect)
        async with stage.alice, stage.bob:
            await play(stage)
    print()


def _explain(message: Message, translator: Translator) -> str:
    news = translator.read(message)
    if news is None:
        return _OTHERS.get(message.layout.title, f"{message.layout.title}.")
    if isinstance(news, Refusal):
        return f"Refused with {news.code}. Nothing has changed."
    if fill := news.fill:
        verb = "buys" if fill.side is Side.BUY else "sells"
        return f"Order {news.client_id} {verb} {fill.size} at {fill.price}.{_ROLES.get(fill.liquidity, '')}"
    return _EVENTS[news.event].format(news.client_id)
