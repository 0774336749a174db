"""Playing a scenario on a fresh venue, over real sockets and with the manual clock."""

from collections.abc import Callable
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from nyxsim.capture.recorder import Recorder
from nyxsim.clients import ClientError
from nyxsim.exchange.views import TradeView
from nyxsim.server import Server
from nyxsim.testing.scenarios import model as m
from nyxsim.testing.scenarios.checks import Difference, compare, observe
from nyxsim.testing.scenarios.commentary import conversation, public_view
from nyxsim.testing.scenarios.player import Player
from nyxsim.textfile import InputError


@dataclass(frozen=True, slots=True)
class Mismatch:
    source: str
    line: int
    text: str
    field: str
    expected: str
    found: str

    def __str__(self) -> str:
        return f"{self.source}: line {self.line}: {self.field}: expected {self.expected}, found {self.found}"


@dataclass(slots=True)
class Result:
    mismatch: Mismatch | None = None
    """The first one, which ended the play."""
    trades: list[TradeView] = field(default_factory=list)
    checked: int = 0
    skipped: int = 0
    """Expectations on the messages of a dialect that was not played."""


async def play(
    scenario: m.Scenario, *, tell: Callable[[str], object] | None = None, record: Path | None = None
) -> Result:
    """`tell` takes each line of the story, with every message explained. `record` is a new capture file."""
    async with AsyncExitStack() as stack:
        taps = [stack.enter_context(Recorder(record, fixed_ports=True))] if record else []
        server = Server(scenario.settings, any_port=True, taps=taps)
        stack.callback(_check, server)
        await stack.enter_async_context(server)
        stage = _Stage(scenario, server, tell or (lambda text: None))
        for player in stage.players.values():
            try:
                await player.client.connect()
            except ClientError as error:
                raise InputError(f"{scenario.source}: {player.name} cannot log on: {error}") from None
            stack.push_async_callback(player.leave)
        return await stage.perform()


def _check(server: Server) -> None:
    """A full disk is the news, and not the lost connections that follow from it."""
    if server.failure:
        raise server.failure


class _Stage:
    def __init__(self, scenario: m.Scenario, server: Server, tell: Callable[[str], object]) -> None:
        self.players = {name: Player(name, user, server) for name, user in scenario.users.items()}
        self._scenario = scenario
        self._control = server.control
        self._tell = tell
        self._result = Result()
        self._watched: m.Listing | None = None
        self._acted: m.Line | None = None
        self._unshown = False
        self._earlier_trade = 0

    async def perform(self) -> Result:
        result = self._result
        for line in self._scenario.lines:
            result.mismatch = await self._take(line)
            if result.mismatch:
                break
        else:
            result.mismatch = self._refusal()
        self._show()
        result.trades = self._trades(0)
        return result

    async def _take(self, line: m.Line) -> Mismatch | None:
        step, difference = line.step, None
        if isinstance(step, m.Say):
            self._show()
            self._tell(f"\n{step.text}")
        elif isinstance(step, m.Watch):
            self._show()
            self._watched = step.listing
        elif isinstance(step, m.Expectation):
            difference = self._judge(step)
        elif refusal := self._refusal():
            return refusal
        else:
            self._acted, self._unshown = line, True
            try:
                await self._act(step)
            except (ClientError, InputError) as error:
                difference = Difference("step", "it to be carried out", f"that {error}")
            for text in conversation(self.players.values()):
                self._tell(text)
        return difference and Mismatch(self._scenario.source, line.number, line.text, *difference)

    async def _act(self, step: m.Action) -> None:
        for player in self.players.values():
            player.forget()
        for trade in self._trades(self._earlier_trade):
            self._earlier_trade = trade.id
        if isinstance(step, m.Operate):
            self._control.perform(step.name, step.arguments)
        elif isinstance(step, m.Amend):
            self._amend(step)
        else:
            await self.players[step.user].request(step)
        for player in self.players.values():
            await player.settle()

    def _amend(self, step: m.Amend) -> None:
        trades = self._trades(0)
        if len(trades) < (step.trade or 1):
            raise InputError(f"there is no such trade: there have been {len(trades)}")
        trade = trades[(step.trade or 0) - 1]
        if step.size is None:
            self._control.bust(trade.id)
        else:
            self._control.correct(trade.id, step.price, step.size)

    def _judge(self, step: m.Expectation) -> Difference | None:
        if isinstance(step, m.ExpectMessage) and not self._scenario.users[step.user].as_written:
            self._result.skipped += 1
            return None
        self._result.checked += 1
        if isinstance(step, m.ExpectMessage):
            return self.players[step.user].check_message(step)
        if isinstance(step, m.ExpectNews):
            return self.players[step.user].check_news(step)
        if step.subject == "trades":
            trades = [m.Level(Decimal(each.price), each.size) for each in self._trades(self._earlier_trade)]
            return compare(step.fields, {"trades": trades})
        return compare(step.fields, observe(self._control, step.subject, step.listing))

    def _refusal(self) -> Mismatch | None:
        """A refusal that nobody expected would otherwise show only as a puzzling mismatch later, or never."""
        for player in self.players.values():
            if (line := self._acted) and (refusal := player.unexpected_refusal()):
                return Mismatch(
                    self._scenario.source, line.number, line.text, "news", "no refusal", str(refusal)
                )
        return None

    def _trades(self, after: int) -> list[TradeView]:
        trades: list[TradeView] = []
        while page := self._control.trades(after=trades[-1].id if trades else after):
            trades += page
        return trades

    def _show(self) -> None:
        if self._watched and self._unshown:
            for text in public_view(self._control, self._watched):
                self._tell(text)
        self._unshown = False
