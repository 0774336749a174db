"""Play the clients' side of a capture whose times and ids today's exchange will not repeat."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from nyxsim.capture.items import MessageItem
from nyxsim.capture.replay.comparison import Comparison
from nyxsim.capture.replay.counterparty import Counterparty
from nyxsim.capture.replay.ids import Id, Recent, id_fields
from nyxsim.capture.replay.outcome import Difference, Outcome, described
from nyxsim.capture.replay.pace import Pace
from nyxsim.capture.replay.script import Call, Step, User, decoded, read_steps, takes
from nyxsim.capture.replay.venues import Line, Venue
from nyxsim.engine.timers import SECOND
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.session import NO_REPLAY, Logon, Role
from nyxsim.protocols.wire import Message

_TIMER_DELAYS = range(SECOND // 20, 2 * SECOND)
"""An answer recorded this long after the last request may be the work of a server's timer."""
_VAIN_WAITS = 3


@dataclass(slots=True)
class _Standing:
    """A user's session today."""

    recorded: int = 0
    today: int = 0
    """The highest numbers so far."""
    request: Step | None = None


class Player:
    def __init__(
        self, venue: Venue, outcome: Outcome, *, speed: float | None = None, counterparty: bool = False
    ) -> None:
        self._venue = venue
        self._outcome = outcome
        self._pace = Pace(speed)
        self._supplies = counterparty
        self._comparison = Comparison(outcome)
        self._lines: dict[Call, Line] = {}
        self._standings: dict[User, _Standing] = {}
        self._counterparties: dict[str, Counterparty] = {}
        self._requests: Recent[tuple[User, Id], Step] = Recent()
        self._unasked: set[Call] = set()
        self._last_sent = 0
        self._vain_waits = 0
        self._step: Step

    def play(self, items: Iterable[MessageItem]) -> None:
        for count, step in enumerate(read_steps(items, self._outcome), 1):
            self._step = step
            if delay := self._pace.delay(step.time):
                self._venue.wait(delay)
            self._venue.advance(step.time)
            if not step.data:
                self._hang_up(step.call)
            elif step.earlier:
                self._pass_over(step)
            elif step.inbound:
                self._request(step)
            else:
                self._expect(step)
            self._outcome.progress()
            if count % 4096 == 0:
                self._settle()
                self._comparison.give_up(step.index)
        self._settle()
        self._comparison.give_up()
        # What these last disconnections bring about is not in the capture, so it is not compared.
        for line in [*self._lines.values(), *(each.line for each in self._counterparties.values())]:
            self._venue.close(line)

    def _settle(self) -> None:
        for line in self._lines.values():
            self._venue.settle(line)

    def _hang_up(self, call: Call) -> None:
        if line := self._lines.pop(call, None):
            self._venue.close(line)

    def _pass_over(self, step: Step) -> None:
        if step.role is Role.APPLICATION:
            self._outcome.notes["messages passed over, being about what came before the capture"] += 1
            self._line(step)
            self._count(step)

    def _count(self, step: Step) -> None:
        if step.message and not step.inbound:
            standing = self._standings[step.call.user]
            number = step.call.user.dialect.replay.number_of(step.message)
            standing.recorded = max(standing.recorded, number)

    def _line(self, step: Step) -> Line:
        call, user = step.call, step.call.user
        if call not in self._lines:
            line = self._lines[call] = Line(user.dialect, partial(self._hear, call))
            self._venue.connect(line)
            self._outcome.connections += 1
            if not step.inbound or (step.role is not Role.LOGON and user.mid_session and not call.refused):
                self._standings.setdefault(user, _Standing())
                self._unasked.add(call)
                logon = replace(call.logon or Logon(user.name, verbose=call.verbose), last_seq_num=NO_REPLAY)
                self._outcome.notes["Logons supplied"] += 1
                self._venue.send(line, user.dialect.write_logon(user.dialect.replay.supplied(logon)))
        return self._lines[call]

    def _request(self, step: Step) -> None:
        line, user = self._line(step), step.call.user
        frame = self._logon(step) if step.role is Role.LOGON else self._mapped(step, line)
        self._standings.setdefault(user, _Standing()).request = step
        if step.message:
            for _, id in id_fields(step.message.fields, user.dialect.replay.client_ids):
                if id[1]:
                    self._requests.put((user, id), step)
        fills = [each for each in step.fills if not each.met] if self._supplies else []
        for fill in sorted(fills, key=lambda each: bool(each.fill and takes(each.fill))):
            self._counterparty(user).supply(fill)
        if line.closed:
            self._outcome.notes["requests not sent, the exchange having closed their connection"] += 1
        self._venue.send(line, frame)
        if fills:
            self._counterparty(user).withdraw()
        self._outcome.requests += 1
        self._last_sent = step.time

    def _logon(self, step: Step) -> bytes:
        """Ask for as many messages again as the recorded client did, of those that the capture holds."""
        call, standing = step.call, self._standings.get(step.call.user)
        logon = call.logon
        if not call.user.dialect.replay.keeps_numbers:
            return step.data
        if logon is None or logon.last_seq_num < 0 or (call.refused and not standing):
            return step.data
        if standing is None:
            last = NO_REPLAY if self._venue.real_time or call.user.mid_session else logon.last_seq_num
        else:
            last = max(standing.today - standing.recorded + logon.last_seq_num, 0)
            last = last if call.refused else min(last, standing.today)
        if last == logon.last_seq_num:
            return step.data
        return call.user.dialect.write_logon(replace(logon, last_seq_num=last))

    def _mapped(self, step: Step, line: Line) -> bytes:
        """The request with today's ids."""
        message, dialect, ids = step.message, step.call.user.dialect, self._comparison.ids
        series = dialect.replay.exchange_ids
        named = [(name, id) for name, id in id_fields(message.fields, series) if id[1]] if message else []
        if not message or not named:
            return step.data
        if any((dialect.name, id) not in ids.known for _, id in named):
            self._settle()
        fields = ids.applied(dialect.name, message.fields, series)
        for name, id in named:
            key = (dialect.name, id)
            field = message.layout.fields.get(name)
            if key not in ids.known and key in self._comparison.issued and field:
                # It named nothing then, and must not name another's order now.
                fields[name] = field.bounds[-1] if field.bounds else "9" * (field.size or 18)
        try:
            return message.layout.encode(fields)
        except LayoutError:
            return step.data

    def _expect(self, step: Step) -> None:
        line, comparison = self._line(step), self._comparison
        if step.message is None:
            self._outcome.notes["answers of no known type, passed over"] += 1
            return
        self._outcome.answers += 1
        self._count(step)
        comparison.add(step.call, step.message, step, step.cause, recorded=True)
        if self._supplies and step.fill and not step.met and not takes(step.fill):
            self._venue.settle(line)
            if comparison.awaits(step):
                self._counterparty(step.call.user).supply(step)
        elif self._venue.real_time and step.time - self._last_sent in _TIMER_DELAYS:
            self._wait_for_timer(step, line)

    def _wait_for_timer(self, step: Step, line: Line) -> None:
        if self._vain_waits >= _VAIN_WAITS:
            return
        self._venue.settle(line)
        waits = (step.time - self._last_sent + SECOND // 5) // (SECOND // 100)
        while waits and self._comparison.awaits(step):
            self._venue.wait(0.01)
            waits -= 1
        self._vain_waits += not waits

    def _counterparty(self, user: User) -> Counterparty:
        name = user.dialect.name
        if name not in self._counterparties:
            self._counterparties[name] = Counterparty(user.dialect, self._venue, self._outcome)
        return self._counterparties[name]

    def _hear(self, call: Call, frame: bytes) -> None:
        user = call.user
        dialect, standing = user.dialect, self._standings[user]
        message = decoded(dialect, frame)
        if message is None:
            lines = (("now", described(dialect, frame)),)
            self._outcome.differ(
                Difference(self._step.time, call.stream, user.name, "an extra answer", lines)
            )
            return
        role = dialect.role(message.layout)
        if role is Role.APPLICATION:
            number = dialect.replay.number_of(message)
            if number > 1 and not standing.today and self._venue.real_time:
                self._comparison.renumbered.add(user)
            standing.today = max(standing.today, number)
        elif role is Role.LOGON and call in self._unasked:
            self._unasked.remove(call)
            return
        self._comparison.add(call, message, self._step, self._asked(user, message), recorded=False)

    def _asked(self, user: User, answer: Message) -> Step | None:
        """The latest request that named the answer's order, or else the user's latest."""
        ids = id_fields(answer.fields, user.dialect.replay.client_ids)
        named = (self._requests.get((user, id)) for _, id in ids)
        return next(filter(None, named), self._standings[user].request)
