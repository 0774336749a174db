"""What a demo plays on: a fresh venue, two users, and a commentary on their messages."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import NamedTuple

from nyxsim.clients import AsyncClient, Message, Order, Rejected, Side
from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.exchange import Settings
from nyxsim.protocols.session import Role
from nyxsim.protocols.trading import Amendment, Event, Refusal, Translator
from nyxsim.server import Server

_EVENTS = {
    Event.ACCEPTED: "Order {} is accepted.",
    Event.REPLACED: "The order is replaced, and its id is {}.",
    Event.CANCELLED: "What was left of order {} is cancelled.",
    Event.EXPIRED: "Order {} has expired.",
    Event.SELF_TRADE: "Order {} is cut, so that it does not trade with its own firm.",
    Event.DESCRIBED: "This is how order {} stands.",
}
_ROLES = {
    "added": " It was resting.",
    "removed": " It came in and took.",
    "auction": " It was an auction.",
    "routed": " It traded on an away market.",
}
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
        self._watched: tuple[str, str] | None = None
        self.alice, self.bob = self._client("ALICE"), self._client("BOB")

    def watch(self, market: str, symbol: str) -> None:
        """After each step, show what the public sees of this U.S. book, or of this strategy."""
        self._watched = market, symbol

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
        if self._watched:
            self._show(*self._watched)

    def _show(self, market: str, symbol: str) -> None:
        if parse_legs(symbol):
            strategy = self.control.complex_book(market, symbol)
            bid, ask = strategy.derived_bid or "none", strategy.derived_ask or "none"
            print(f"  derived:   bid {bid} | offered {ask}")
            sides = strategy.bids, strategy.asks
        else:
            away, book = self.control.away(market, symbol), self.control.book(market, symbol)
            print(f"  away:      {_quote([(away.bid_size, away.bid)], [(away.ask_size, away.ask)])}")
            sides = book.bids, book.asks
        print(f"  displayed: {_quote(*([(level.size, level.price) for level in side] for side in sides))}")

    def _client(self, user: str) -> AsyncClient:
        tape = self._tapes[user] = []

        def note(message: Message, sent: bool) -> None:
            if self._dialect.role(message.layout) is Role.APPLICATION:
                tape.append((message, sent))

        name = self._dialect.name
        return AsyncClient(user, *self._server.address(name), dialect=name, trace=note)


Play = Callable[[Stage], Awaitable[None]]


class Demo(NamedTuple):
    play: Play
    dialect: str


async def perform(name: str, play: Play, dialect: str) -> None:
    print(f"== {name}: {play.__doc__}")
    async with Server(Settings(clock="manual"), any_port=True) as server:
        stage = Stage(server, dialect)
        async with stage.alice, stage.bob:
            await play(stage)
    print()


def _quote(*sides: list[tuple[int, str | None]]) -> str:
    bids, asks = (", ".join(f"{size} at {price}" for size, price in side if size) or "none" for side in sides)
    return f"bid {bids} | offered {asks}"


def _explain(message: Message, translator: Translator) -> str:
    news = translator.read(message)
    if news is None:
        return _OTHERS.get(message.layout.title, f"{message.layout.title}.")
    if isinstance(news, Refusal):
        return f"Refused with {news.code or repr(news.text)}. Nothing has changed."
    if isinstance(news, Amendment):
        return f"Trade {news.exec_id} is {'corrected' if news.size else 'busted'}."
    if news.leg is not None and news.fill is None:
        return f"{_EVENTS[news.event].format(news.client_id)} This report is for leg {news.leg}."
    if news.blind:
        return f"Order {news.client_id} is accepted, and LiquidityIndicator 2 says that it went blind."
    if fill := news.fill:
        verb = "buys" if fill.side is Side.BUY else "sells"
        return f"Order {news.client_id} {verb} {fill.size} at {fill.price}.{_ROLES.get(fill.liquidity, '')}"
    return _EVENTS[news.event].format(news.client_id)
