"""What a demo plays on: a fresh venue, its users, and a commentary on their messages."""

from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from nyxsim.capture.recorder import Recorder
from nyxsim.clients import AsyncIssuerClient, Message, Prompt, Rejected, Side
from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.engine.warrants import AskReason
from nyxsim.exchange import Settings
from nyxsim.protocols.session import Role
from nyxsim.protocols.trading import Amendment, Event, QuoteAck, Refusal, Translator
from nyxsim.server import Server

T = TypeVar("T")

_EVENTS = {
    Event.ACCEPTED: "Order {} is accepted.",
    Event.REPLACED: "The order is replaced, and its id is {}.",
    Event.CANCELLED: "What was left of order {} is cancelled.",
    Event.EXPIRED: "Order {} has expired.",
    Event.SELF_TRADE: "Order {} is cut, so that it does not trade with its own firm.",
    Event.DESCRIBED: "This is how order {} stands.",
}
_ISSUER = "ISSUER"
_ROLES = {
    "added": " It was resting.",
    "removed": " It came in and took.",
    "auction": " It was an auction.",
    "routed": " It traded on an away market.",
}
_PROMPTS = {
    None: "A Request For Execution: something could trade. It tells no side, price or size.",
    AskReason.CANCELLED: "An Ask For Quote, because the quote was cancelled.",
    AskReason.NO_QUOTE: "An Ask For Quote, because there is none for the opening.",
    AskReason.FULLY_TRADED: "An Ask For Quote, because a side has fully traded.",
    AskReason.OPENING_OUTSIDE: "An Ask For Quote, because the opening price is outside the quote.",
}
_OTHERS = {
    "Cancel Ack": "The cancel has arrived, and is pending.",
    "Replace Ack": "The replace has arrived, and is pending.",
    "Trading Session Status": "The trading phase has changed.",
}


class Stage:
    def __init__(self, server: Server, dialect: str, cast: AsyncExitStack) -> None:
        self.control = server.control
        self._server = server
        self._dialect = server.exchange.dialects[dialect]
        self._tapes: dict[str, list[tuple[Message, bool]]] = {}
        self._cast = cast
        self._clients: list[AsyncIssuerClient] = []
        self._watched: tuple[str, str] | None = None
        self.alice, self.bob = self._client("ALICE"), self._client("BOB")

    async def issuer(self) -> AsyncIssuerClient:
        """Log on the issuer of the built-in warrant."""
        return await self._cast.enter_async_context(self._client(_ISSUER))

    def watch(self, market: str, symbol: str) -> None:
        """After each step, show what the public sees of this book or strategy."""
        self._watched = market, symbol

    async def step(self, story: str, request: Awaitable[T]) -> T:
        try:
            return await request
        finally:
            await self.tell(story)

    async def refused(self, story: str, request: Awaitable[object]) -> None:
        with suppress(Rejected):
            await self.step(story, request)
            raise AssertionError(f"the exchange took what the demo says it refuses: {story}")

    async def tell(self, story: str) -> None:
        """Print the story, then the messages since the last one, starting with the user who acted."""
        for client in self._clients:
            await client.sync()
        width = max(map(len, self._tapes))
        print(f"\n{story}")
        translator = self._dialect.translator()
        for user, tape in sorted(self._tapes.items(), key=lambda item: not any(sent for _, sent in item[1])):
            for message, sent in tape:
                print(f"  {user:<{width}} {'->' if sent else '<-'} {message}")
                if not sent:
                    print(f"{'':{width + 6}}{_explain(message, translator, user)}")
            tape.clear()
        if self._watched:
            self._show(*self._watched)

    def _show(self, market: str, symbol: str) -> None:
        if parse_legs(symbol):
            strategy = self.control.complex_book(market, symbol)
            bid, ask = strategy.derived_bid or "none", strategy.derived_ask or "none"
            print(f"  derived:   bid {bid} | offered {ask}")
            sides = strategy.bids, strategy.asks
        elif market in ("europe", "warrants"):
            book = self.control.book(market, symbol)
            print(f"  phase:     {book.phase}")
            sides = book.bids, book.asks
        else:
            away, book = self.control.away(market, symbol), self.control.book(market, symbol)
            print(f"  away:      {_quote([(away.bid_size, away.bid)], [(away.ask_size, away.ask)])}")
            sides = book.bids, book.asks
        print(f"  displayed: {_quote(*([(level.size, level.price) for level in side] for side in sides))}")

    def _client(self, user: str) -> AsyncIssuerClient:
        tape = self._tapes[user] = []

        def note(message: Message, sent: bool) -> None:
            if self._dialect.role(message.layout) is Role.APPLICATION:
                tape.append((message, sent))

        name = self._dialect.name
        self._clients.append(AsyncIssuerClient(user, *self._server.address(name), dialect=name, trace=note))
        return self._clients[-1]


Play = Callable[[Stage], Awaitable[None]]


class Demo(NamedTuple):
    play: Play
    dialect: str


async def perform(name: str, play: Play, dialect: str, record: Path | None = None) -> None:
    async with AsyncExitStack() as cast:
        taps = [cast.enter_context(Recorder(record, fixed_ports=True))] if record else []
        server = Server(Settings(clock="manual"), any_port=True, taps=taps)
        cast.callback(_check, server)
        await cast.enter_async_context(server)
        print(f"== {name}: {play.__doc__}")
        stage = Stage(server, dialect, cast)
        async with stage.alice, stage.bob:
            await play(stage)
    print()


def _check(server: Server) -> None:
    """A full disk is the news, and not the lost connections that follow from it."""
    if server.failure:
        raise server.failure


def _quote(*sides: list[tuple[int, str | None]]) -> str:
    bids, asks = (", ".join(f"{size} at {price}" for size, price in side if size) or "none" for side in sides)
    return f"bid {bids} | offered {asks}"


def _explain(message: Message, translator: Translator, user: str) -> str:
    news = translator.read(message)
    if news is None:
        return _OTHERS.get(message.layout.title, f"{message.layout.title}.")
    if isinstance(news, Refusal):
        return f"Refused with {news.code or repr(news.text)}. Nothing has changed."
    if isinstance(news, QuoteAck):
        return f"Quote {news.id} is accepted."
    if isinstance(news, Prompt):
        return _PROMPTS[news.reason]
    if isinstance(news, Amendment):
        return f"Trade {news.exec_id} is {'corrected' if news.size else 'busted'}."
    if news.leg is not None and news.fill is None:
        return f"{_EVENTS[news.event].format(news.client_id)} This report is for leg {news.leg}."
    if news.blind:
        return f"Order {news.client_id} is accepted, and LiquidityIndicator 2 says that it went blind."
    if fill := news.fill:
        verb = "buys" if fill.side is Side.BUY else "sells"
        what = "Quote" if user == _ISSUER else "Order"
        return f"{what} {news.client_id} {verb} {fill.size} at {fill.price}.{_ROLES.get(fill.liquidity, '')}"
    return _EVENTS[news.event].format(news.client_id)
