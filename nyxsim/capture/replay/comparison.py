"""Recorded answers against today's.

They are matched by what they say and not by their place, so a missing or extra one is one difference.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from nyxsim.capture.replay.ids import IdMap, Recent, id_fields
from nyxsim.capture.replay.outcome import Difference, Outcome, changed_fields, compared, described, title
from nyxsim.capture.replay.script import LOOKAHEAD, Call, Step, User
from nyxsim.protocols.session import Role
from nyxsim.protocols.wire import Message


@dataclass(eq=False, slots=True)
class Answer:
    call: Call
    message: Message
    recorded: bool
    at: Step
    """Its own step if it is recorded, and otherwise the latest that had been played."""
    request: Step | None
    turn: int
    content: Hashable
    subject: Hashable
    """Its kind and its client's ids."""
    ids: Hashable


class _Unmatched:
    """One side's answers, oldest first, and the ways to find one."""

    def __init__(self) -> None:
        self.all: dict[Answer, None] = {}
        self._by_key: dict[Hashable, dict[Answer, None]] = {}

    def add(self, answer: Answer) -> None:
        self.all[answer] = None
        for key in (answer.content, answer.subject, answer.ids):
            self._by_key.setdefault(key, {})[answer] = None

    def remove(self, answer: Answer) -> None:
        del self.all[answer]
        for key in (answer.content, answer.subject, answer.ids):
            del self._by_key[key][answer]
            if not self._by_key[key]:
                del self._by_key[key]

    def first(self, key: Hashable) -> Answer | None:
        return next(iter(self._by_key.get(key, ())), None)


class Comparison:
    def __init__(self, outcome: Outcome) -> None:
        self.ids = IdMap()
        self.issued: Recent[Hashable, None] = Recent()
        """The ids that today's exchange has given out."""
        self.renumbered: set[User] = set()
        """Users whose numbers today cannot be those of the capture."""
        self._outcome = outcome
        self._sides = {True: _Unmatched(), False: _Unmatched()}
        self._turn = 0
        self._latest: dict[User, tuple[int, int]] = {}
        self._numbering: dict[User, Difference | None] = {}

    def awaits(self, step: Step) -> bool:
        """Whether this, the latest recorded answer, has yet to come."""
        latest = next(reversed(self._sides[True].all), None)
        return latest is not None and latest.at is step

    def add(self, call: Call, message: Message, at: Step, request: Step | None, *, recorded: bool) -> None:
        user, guide = call.user, call.user.dialect.replay
        ids = tuple(id for _, id in id_fields(message.fields, guide.client_ids))
        content = (user, *compared(message.layout, message.fields, guide.passed_over))
        self._turn += 1
        keys = (content, (user, guide.kind(message)[0], ids), (user, ids[:1]))
        answer = Answer(call, message, recorded, at, request, self._turn, *keys)
        if not recorded:
            for _, id in id_fields(message.fields, guide.exchange_ids):
                self.issued.put((user.dialect.name, id), None)
        others = self._sides[not recorded]
        if twin := others.first(content):
            others.remove(twin)
            self._matched(*_in_order(answer, twin))
            return
        if like := others.first(answer.subject):
            self._learn(*_in_order(answer, like), sure=False)
        self._sides[recorded].add(answer)

    def give_up(self, now: int | None = None) -> None:
        """Report what has long had no twin by step `now`, or with no `now` all that has none."""
        for_ever = now is None
        waiting = [
            answer
            for side in self._sides.values()
            for answer in side.all
            if now is None or answer.at.index < now - LOOKAHEAD
        ]
        found = []
        # An answer of the same kind is the likelier partner, so all of those are paired first.
        for key in ("subject", "ids", ""):
            for answer in waiting:
                own, others = self._sides[answer.recorded], self._sides[not answer.recorded]
                if answer not in own.all:
                    continue
                partner = others.first(getattr(answer, key)) if key else None
                if partner or not key:
                    own.remove(answer)
                    if partner:
                        others.remove(partner)
                    found.append((answer.at.index, answer, partner))
        for _, answer, partner in sorted(found, key=lambda each: each[0]):
            self._report(answer, partner)
        if for_ever:
            for difference in filter(None, self._numbering.values()):
                self._outcome.differ(difference)

    def _matched(self, recorded: Answer, today: Answer) -> None:
        self._learn(recorded, today, sure=True)
        user = recorded.call.user
        if recorded.at.role is not Role.APPLICATION:
            return
        then, now = self._latest.get(user, (0, 0))
        self._latest[user] = recorded.turn, today.turn
        guide = user.dialect.replay
        numbers = guide.number_of(recorded.message), guide.number_of(today.message)
        if (recorded.turn < then) != (today.turn < now):
            text = f"{title(today.message)} came {'earlier' if today.turn < now else 'later'} than recorded"
            self._differ(recorded, text, ("answer", str(today.message)))
        elif numbers[0] != numbers[1] and not user.mid_session and user not in self.renumbered:
            # Any other difference shifts the numbers too, so this one is told only if it stays alone.
            line = (guide.number, "recorded {}, now {}".format(*numbers))
            if user not in self._numbering:
                self._numbering[user] = _difference(recorded, "the numbers differ from here on", line)

    def _learn(self, recorded: Answer, today: Answer, *, sure: bool) -> None:
        dialect = recorded.call.user.dialect
        series = dialect.replay.exchange_ids
        for name, id in id_fields(recorded.message.fields, series):
            self.ids.learn(dialect.name, id, today.message.fields.get(name), sure=sure)

    def _report(self, answer: Answer, partner: Answer | None) -> None:
        if partner is None:
            fault, label = ("is missing", "recorded") if answer.recorded else ("is extra", "now")
            self._differ(answer, f"{title(answer.message)} {fault}", (label, str(answer.message)))
            return
        recorded, today = _in_order(answer, partner)
        then, now = recorded.message, today.message
        if then.type == now.type:
            lines = changed_fields(then, now, recorded.call.user.dialect.replay.passed_over)
            self._differ(recorded, f"{title(then)} differs", *lines)
        else:
            text = f"{title(now)} came in place of {title(then)}"
            self._differ(recorded, text, ("recorded", str(then)), ("now", str(now)))

    def _differ(self, answer: Answer, text: str, *lines: tuple[str, str]) -> None:
        self._numbering[answer.call.user] = None
        self._outcome.differ(_difference(answer, text, *lines))


def _in_order(one: Answer, other: Answer) -> tuple[Answer, Answer]:
    return (one, other) if one.recorded else (other, one)


def _difference(answer: Answer, text: str, *lines: tuple[str, str]) -> Difference:
    if request := answer.request:
        lines = (("request", described(request.call.user.dialect, request.data)), *lines)
    time = answer.at.time if answer.recorded or not request else request.time
    return Difference(time, answer.call.stream, answer.call.user.name, text, lines)
