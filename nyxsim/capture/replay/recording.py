"""Our own recordings: what differs when one is played byte for byte, and what playing it otherwise loses."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import chain, zip_longest
from time import sleep

from nyxsim.capture import exact
from nyxsim.capture.exact import read_note
from nyxsim.capture.items import MessageItem, Problem, Remark, StreamItem
from nyxsim.capture.recorder import settings_note
from nyxsim.capture.replay.ids import id_fields
from nyxsim.capture.replay.outcome import Difference, Outcome, changed_fields, compared, described, title
from nyxsim.capture.replay.pace import Pace
from nyxsim.capture.replay.script import decoded
from nyxsim.exchange import Settings
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.wire import Framer, FramingError

_SHIFTED = "later answers whose only differences are times, ids and numbers"


def play_recording(
    items: Iterable[StreamItem],
    outcome: Outcome,
    settings: Settings | None = None,
    speed: float | None = None,
) -> None:
    """`settings` take the place of the recording's own, but for its kind of clock."""
    pace, partial, streams = Pace(speed), dict[int, Framer](), 0
    for step in exact.play(_with_settings(iter(items), settings) if settings else items):
        if isinstance(step, Problem):
            outcome.warn(str(step))
            continue
        outcome.progress()
        if speed:
            sleep(pace.delay(step.time))
        requests: list[bytes] = []
        if request := step.request:
            framer = partial.pop(request.stream, None) or request.dialect.wire.framer()
            requests = _frames(framer, request.data)
            if 0 < framer.waiting < 2**16:
                partial[request.stream] = framer
            outcome.requests += len(requests)
            outcome.connections = streams = max(streams, request.stream + 1)
        if step.refusal:
            outcome.differ(Difference(step.time, -1, None, f"{step.cause} is now refused: {step.refusal}"))
        for answers in step.answers:
            recorded = _frames(answers.dialect.wire.framer(), answers.recorded)
            outcome.answers += len(recorded)
            if answers.recorded != answers.today:
                _report(outcome, step, requests, answers, recorded)


def warning_of_controls(items: Iterable[MessageItem], outcome: Outcome) -> Iterator[MessageItem]:
    """The same items, and after them a warning if any was a control action."""
    actions = Counter[str]()
    for item in items:
        if isinstance(item, Remark) and (note := read_note(item)) and note.get("event") == "control":
            actions[ascii(note.get("name"))[1:-1][:40]] += 1
        yield item
    if actions:
        names = ", ".join(f"{count} {name}" for name, count in actions.most_common(10))
        outcome.warn(
            f"the recording holds control actions that were not applied ({names}), so answers may differ. "
            "Replay it without --to and --counterparty to apply them"
        )


def _with_settings(items: Iterator[StreamItem], settings: Settings) -> Iterator[StreamItem]:
    first = next(items)
    header, note = exact.read_header(first), read_note(first)
    if header and note and isinstance(first, Remark):
        note["settings"] = settings_note(settings.model_copy(update={"clock": header.settings.clock}))
        first = replace(first, data=json.dumps(note, default=str).encode())
    return chain([first], items)


def _frames(framer: Framer, data: bytes) -> list[bytes]:
    framer.feed(data)
    frames = []
    try:
        for _, frame in framer.frames():
            frames.append(frame)
    except FramingError:
        pass
    return frames


def _report(
    outcome: Outcome, step: exact.Step, requests: list[bytes], answers: exact.Answers, recorded: list[bytes]
) -> None:
    dialect, before = answers.dialect, outcome.differences
    today = _frames(dialect.wire.framer(), answers.today)
    causes = _by_id(step, requests) if step.request and step.request.stream == answers.stream else {}
    expected, found = ([_content(dialect, frame) for frame in side] for side in (recorded, today))
    for verdict, start, stop, begin, end in SequenceMatcher(None, expected, found).get_opcodes():
        for then, now in zip_longest(recorded[start:stop], today[begin:end]):
            if then == now:
                continue
            if verdict == "equal" and outcome.differences:
                outcome.notes[_SHIFTED] += 1
                continue
            request = next((causes[id] for id in _ids(dialect, then or now) if id in causes), None)
            if step.request and (request := request or next(iter(requests[-1:]), None)):
                cause = ("request", described(step.request.dialect, request))
            else:
                cause = ("after", step.cause)
            text, lines = _told(dialect, then, now)
            outcome.differ(Difference(step.time, answers.stream, None, text, (cause, *lines)))
    if not before and not outcome.differences:
        lines = (
            ("after", step.cause),
            ("recorded", answers.recorded[-64:].hex()),
            ("now", answers.today[-64:].hex()),
        )
        outcome.differ(Difference(step.time, answers.stream, None, "bytes that are no frame differ", lines))


def _told(dialect: Dialect, then: bytes | None, now: bytes | None) -> tuple[str, tuple[tuple[str, str], ...]]:
    old, new = (decoded(dialect, frame) if frame else None for frame in (then, now))
    if old and new and old.type == new.type:
        lines = changed_fields(old, new)
        return f"{title(old)} differs", lines or (
            ("recorded", (then or b"").hex()),
            ("now", (now or b"").hex()),
        )
    lines = tuple(
        (label, described(dialect, frame)) for label, frame in (("recorded", then), ("now", now)) if frame
    )
    was, became = (title(message) if message else "an answer" for message in (old, new))
    if then and now:
        return f"{became} came in place of {was}", lines
    return f"{was} is missing" if then else f"{became} is extra", lines


def _content(dialect: Dialect, frame: bytes) -> object:
    message = decoded(dialect, frame)
    return tuple(compared(message.layout, message.fields, dialect.replay.passed_over)) if message else frame


def _ids(dialect: Dialect, frame: bytes) -> list[object]:
    message = decoded(dialect, frame)
    return [id for _, id in id_fields(message.fields, dialect.replay.client_ids) if id[1]] if message else []


def _by_id(step: exact.Step, requests: list[bytes]) -> dict[object, bytes]:
    assert step.request
    return {id: frame for frame in requests for id in _ids(step.request.dialect, frame)}
