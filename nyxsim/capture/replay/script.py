"""A capture as steps to play: each answer joined to its request, and each fill to its other side."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from nyxsim.capture.items import Connected, Disconnected, Frame, MessageItem, Problem
from nyxsim.capture.replay.ids import Id, Recent, id_fields
from nyxsim.capture.replay.outcome import Outcome
from nyxsim.engine.timers import SECOND
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.replay import Listing, Topic
from nyxsim.protocols.session import NO_REPLAY, Logon, LogonRefused, Role
from nyxsim.protocols.trading import Fill
from nyxsim.protocols.wire import Message

LOOKAHEAD = 16_384
"""How many steps are read before one is played. A request is played knowing the answers within this."""
_ENTERING = (Topic.ENTER, Topic.REPLACE)


@dataclass(eq=False, slots=True)
class User:
    name: str
    dialect: Dialect
    mid_session: bool = False
    """The capture lacks the start of its day."""
    highest: int = 0
    """The highest number recorded from the exchange so far."""
    bulk_cancel: Step | None = None


@dataclass(eq=False, slots=True)
class Call:
    """One recorded connection."""

    stream: int
    user: User
    logon: Logon | None = None
    refused: bool = False
    verbose: bool = False
    catching_up: bool = True
    """No request of its own has been answered yet."""
    unanswered: deque[Step] = field(default_factory=lambda: deque(maxlen=LOOKAHEAD))


@dataclass(eq=False, slots=True)
class Step:
    """A message, or with no data the end of a connection."""

    index: int
    time: int
    call: Call
    inbound: bool
    data: bytes = b""
    role: Role = Role.APPLICATION
    topic: Topic = Topic.OTHER
    message: Message | None = None
    """Dropped once the step is played. None too for a frame of no known type."""
    cause: Step | None = None
    earlier: bool = False
    """It is about something from before the capture began."""
    answered: tuple[str, ...] = ()
    """The kinds of answer that a request has had."""
    listing: Listing | None = None
    fill: Fill | None = None
    met: bool = False
    """The other side of this fill is in the capture, or has been supplied."""
    fills: tuple[Step, ...] = ()
    """The fills that a request made on entry, and those of resting orders that overtook it."""


@dataclass(slots=True)
class _Thread:
    """The requests that have named one id."""

    waiting: list[Step]
    current: Step | None = None
    entry: Step | None = None


def read_steps(items: Iterable[MessageItem], outcome: Outcome) -> Iterator[Step]:
    """Heartbeats and Test Requests are left out: whoever plays keeps the connections alive."""
    reader, window = _Reader(outcome), deque[Step]()
    for item in items:
        if isinstance(item, Problem):
            outcome.warn(str(item))
        elif isinstance(item, Frame | Disconnected) and (step := reader.step(item)):
            window.append(step)
            if len(window) > LOOKAHEAD:
                yield window[0]
                _lighten(window.popleft())
        elif isinstance(item, Connected):
            reader.calls.pop(item.stream, None)
    yield from window
    if reader.threads.forgot:
        outcome.warn("the capture has more ids than replay remembers: its oldest orders were forgotten")


def decoded(dialect: Dialect, data: bytes) -> Message | None:
    try:
        return dialect.wire.decode(data)
    except LayoutError:
        return None


def read_logon(dialect: Dialect, data: bytes) -> Logon | None:
    try:
        return dialect.read_logon(data)
    except (LogonRefused, LayoutError):
        return None


def _lighten(step: Step) -> None:
    step.message, step.fills = None, ()


class _Reader:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._played: Recent[object, None] = Recent()
        self.calls: dict[int, Call] = {}
        self.threads: Recent[tuple[User, Id], _Thread] = Recent()
        self._users: dict[tuple[str, str], User] = {}
        self._unmet: Recent[tuple[str, int, Decimal, int], deque[Step]] = Recent()
        self._count = 0

    def step(self, item: Frame | Disconnected) -> Step | None:
        self._count += 1
        inbound = item.direction == "in"
        if isinstance(item, Disconnected):
            ended = self.calls.pop(item.stream, None)
            return Step(self._count, item.time, ended, inbound) if ended else None
        role = item.dialect.role(item.layout)
        if role in (Role.HEARTBEAT, Role.TEST_REQUEST):
            return None
        message = decoded(item.dialect, item.data)
        if message and self._is_left_out(item, message):
            return None
        call = self.calls.get(item.stream) or self._open(item, role)
        step = Step(self._count, item.time, call, inbound, item.data, role)
        step.message = message
        if message and role is Role.APPLICATION:
            kind, step.topic = item.dialect.replay.kind(message)
            if inbound:
                self._request(step, message)
            else:
                self._answer(step, message, kind)
        elif inbound:
            call.unanswered.append(step)
        elif role is not Role.APPLICATION:
            self._logon_answer(step)
        return step

    def _is_left_out(self, item: Frame, message: Message) -> bool:
        guide, inbound = item.dialect.replay, item.direction == "in"
        if guide.is_upkeep(message, inbound):
            call = self.calls.get(item.stream)
            refuses = not inbound and item.dialect.role(item.layout) is Role.LOGON_REJECT
            return not (refuses and call and call.unanswered and call.unanswered[0].role is Role.LOGON)
        if guide.keeps_numbers:
            return False
        request = (item.dialect.name, item.user, message.fields.get(guide.number))
        if guide.is_resent(message) and (not inbound or request in self._played):
            self._outcome.notes["messages passed over, being sent again"] += 1
            return True
        if inbound:
            self._played.put(request, None)
        return False

    def _open(self, first: Frame, role: Role) -> Call:
        dialect = first.dialect
        greets = role is Role.LOGON
        logon = read_logon(dialect, first.data) if greets else None
        name = first.user or (logon.user if logon else f"R{first.stream:04X}")
        if logon and logon.user != name:
            logon = None
        user = self._users.get((dialect.name, name))
        if user is None:
            user = self._users[dialect.name, name] = User(name, dialect)
            user.mid_session = not (greets and first.direction == "in") or bool(
                logon and (logon.last_seq_num > 0 or dialect.replay.resumes(first.data))
            )
        call = self.calls[first.stream] = Call(first.stream, user, logon)
        return call

    def _logon_answer(self, step: Step) -> None:
        call, user = step.call, step.call.user
        call.refused = step.role is Role.LOGON_REJECT
        if not call.unanswered or call.unanswered[0].role is not Role.LOGON:
            step.earlier = True
            return
        step.cause = call.unanswered.popleft()
        answer = None if call.refused else read_logon(user.dialect, step.data)
        if answer and not answer.last_seq_num and call.logon and call.logon.last_seq_num in (0, NO_REPLAY):
            user.highest = 0  # A new day.
        elif answer and answer.last_seq_num and not user.highest:
            user.mid_session = True

    def _ids(self, user: User, message: Message) -> dict[Id, str]:
        guide = user.dialect.replay
        ids = {id: name for name, id in id_fields(message.fields, guide.client_ids) if id[1]}
        if order_id := message.fields.get(guide.order_id):
            ids[guide.order_id, order_id] = guide.order_id
        return ids

    def _request(self, step: Step, message: Message) -> None:
        user, guide = step.call.user, step.call.user.dialect.replay
        ids = self._ids(user, message)
        named = [
            self.threads.get((user, id))
            for id, name in ids.items()
            if name in (guide.original_id, guide.order_id)
        ]
        entry = next((thread.entry for thread in named if thread and thread.entry), None)
        step.listing = (entry and entry.listing) or guide.listing(message)
        if step.topic is Topic.CANCEL_ALL:
            user.bulk_cancel = step
        elif named and user.mid_session:
            step.earlier = not entry or entry.earlier
        step.call.unanswered.append(step)
        for id in ids:
            thread = self.threads.get((user, id)) or _Thread([])
            thread.waiting.append(step)
            del thread.waiting[:-256]
            if thread.entry is None and step.topic in _ENTERING:
                thread.entry = step
            self.threads.put((user, id), thread)

    def _answer(self, step: Step, message: Message, kind: str) -> None:
        call, user = step.call, step.call.user
        guide = user.dialect.replay
        call.verbose = call.verbose or guide.is_verbose(message)
        number = guide.number_of(message)
        resent = guide.keeps_numbers and call.catching_up and number <= user.highest
        ids = self._ids(user, message)
        threads = [thread for id in ids if (thread := self.threads.get((user, id)))]
        cause = step.cause = self._cause(step, kind, threads, bool(ids))
        if guide.keeps_numbers and not user.highest and (number > 1 or (ids and cause is None)):
            user.mid_session = True
        user.highest = max(user.highest, number)
        if cause is None:
            step.earlier = user.mid_session and (bool(ids) or call.catching_up)
            return
        step.earlier = cause.earlier and step.topic is not Topic.REFUSAL
        if cause.earlier and not step.earlier and not cause.answered:
            cause.earlier = False  # It was refused then, as it should be today.
        if kind not in cause.answered:
            cause.answered += (kind,)
        if cause.call is call:
            call.catching_up = False
            while call.unanswered and call.unanswered[0].index <= cause.index:
                call.unanswered.popleft()
        for thread in threads:
            if cause in thread.waiting:
                del thread.waiting[: thread.waiting.index(cause) + 1]
                thread.current = cause
            if step.topic in _ENTERING and cause.topic in _ENTERING:
                thread.entry = cause
        if step.topic is Topic.ENTER:
            for id in ids:
                if (user, id) not in self.threads:
                    self.threads.put((user, id), _Thread([], cause, cause))
        if step.topic is Topic.FILL and not resent and not step.earlier:
            self._fill(step, guide.fill(message), cause)

    def _cause(self, step: Step, kind: str, threads: list[_Thread], has_ids: bool) -> Step | None:
        topic, bulk = step.topic, step.call.user.bulk_cancel
        if not has_ids:
            waiting = step.call.unanswered
            if topic is Topic.REFUSAL:
                return waiting[0] if waiting else None
            return next((request for request in waiting if request.topic is topic), None)
        currents = [thread.current for thread in threads if thread.current]
        current = max(currents, key=_index, default=None)
        if topic in (Topic.FILL, Topic.NEWS):
            return next((thread.entry for thread in threads if thread.entry), current)
        if current and current.topic is topic and kind not in current.answered:
            return current
        fitting = (
            request
            for thread in threads
            for request in thread.waiting
            if topic in (request.topic, Topic.REFUSAL) and not request.answered
        )
        if first := min(fitting, key=_index, default=None):
            return first
        if topic is Topic.CANCEL and bulk and current and bulk.index > current.index:
            return bulk
        return current

    def _fill(self, step: Step, fill: Fill | None, order: Step) -> None:
        step.fill = fill
        if fill is None or order.listing is None:
            return
        trade = (order.listing.symbol, fill.size, fill.price)
        others = self._unmet.get((*trade, -fill.side), ())
        if other := next((other for other in others if _one_trade(step, other)), None):
            step.met = other.met = True
            self._unmet[(*trade, -fill.side)].remove(other)
            return
        own = self._unmet.get((*trade, fill.side)) or deque(maxlen=256)
        own.append(step)
        self._unmet.put((*trade, fill.side), own)
        overtaken = next(iter(step.call.unanswered), None)
        if (carrier := order if takes(fill) else overtaken) and carrier.message:
            carrier.fills += (step,)


def takes(fill: Fill) -> bool:
    return fill.liquidity in ("removed", "routed")


def _index(step: Step) -> int:
    return step.index


def _one_trade(later: Step, first: Step) -> bool:
    """For two fills of one size and price on opposite sides. An exchange may give each side its own id."""
    assert later.fill
    assert later.cause
    assert first.fill
    if later.fill.exec_id == first.fill.exec_id:
        return True
    both_entered = later.cause.index < first.index
    return both_entered and takes(later.fill) != takes(first.fill) and later.time - first.time < SECOND
