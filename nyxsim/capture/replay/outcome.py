"""What a replay found, in words that are safe for a terminal."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from nyxsim.engine.timers import to_datetime
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.fix.tags import TAGS, named
from nyxsim.protocols.fix.wire import TagLayout
from nyxsim.protocols.layout import LayoutError, Record
from nyxsim.protocols.wire import Message

_DECIMAL = re.compile(r"(-?)0*(\d+)(?:\.(\d*?)0*)?")


@dataclass(frozen=True, slots=True)
class Difference:
    time: int
    stream: int
    """-1 if it belongs to no recorded connection."""
    user: str | None
    text: str
    details: tuple[tuple[str, str], ...] = ()
    """Lines, each with its label."""

    def __str__(self) -> str:
        time = f"{to_datetime(self.time):%H:%M:%S.%f} " if 0 < self.time < 2**63 else ""
        user = f" {ascii(self.user)[1:-1]}" if self.user else ""
        lines = [f"    {label + ':':<10} {text}" for label, text in self.details]
        place = f"{time}stream {self.stream}{user}: " if self.stream >= 0 else ""
        return "\n".join([place + self.text, *lines])


@dataclass(slots=True)
class Outcome:
    """Counts only: each difference and warning is handed on as it is found."""

    show: Callable[[Difference], None] = lambda difference: None
    warn: Callable[[str], None] = lambda text: None
    progress: Callable[[], None] = lambda: None
    """Called after every step."""
    connections: int = 0
    requests: int = 0
    answers: int = 0
    differences: int = 0
    notes: Counter[str] = field(default_factory=Counter)
    """How often each thing worth telling happened."""

    def differ(self, difference: Difference) -> None:
        self.differences += 1
        self.show(difference)


def described(dialect: Dialect, data: bytes) -> str:
    try:
        return str(dialect.wire.decode(data))
    except LayoutError:
        return f"an unknown frame, {data[:32].hex(' ')}"


def compared(
    record: Record, fields: Mapping[str, Any], passed_over: frozenset[str]
) -> Iterator[tuple[str, Any]]:
    """The values that must agree, with blocks spelled out. Padding and fillers say nothing."""
    if isinstance(record, TagLayout):
        yield from _tags(record, fields, passed_over)
        return
    for name in _telling(record, passed_over):
        value = fields[name]
        if type(value) is list and (block := record.fields[name].block):
            for index, each in enumerate(value):
                yield from (
                    (f"{name}[{index}].{inner}", v) for inner, v in compared(block, each, passed_over)
                )
        else:
            yield name, value.rstrip("\0 ") if type(value) is str else value


def _tags(
    layout: TagLayout, fields: Mapping[str, Any], passed_over: frozenset[str]
) -> Iterator[tuple[str, Any]]:
    """Each tag that the port lists, None if it is absent. 10.50 is the same price as 10.5."""
    for tag in _telling(layout, passed_over | {"9", "10"}):
        value = fields.get(tag)
        if type(value) is list:
            value = str(value)
        elif value and TAGS[tag].type in ("PRICE", "QTY", "INT") and (parts := _DECIMAL.fullmatch(value)):
            value = f"{parts[1]}{parts[2]}.{parts[3] or ''}".rstrip(".")
        yield named(tag), value


@lru_cache(maxsize=1024)
def _telling(record: Record, passed_over: frozenset[str]) -> list[str]:
    """Of the constants, only the two bytes that give the type."""
    return [
        name
        for name, each in record.fields.items()
        if name not in passed_over and not each.filler and (each.constant is None or each.offset < 2)
    ]


def changed_fields(
    recorded: Message, today: Message, passed_over: frozenset[str] = frozenset()
) -> tuple[tuple[str, str], ...]:
    """A line for each field that both have, and that differs."""
    now = dict(compared(today.layout, today.fields, passed_over))
    return tuple(
        (name, f"recorded {_shown(value)}, now {_shown(now[name])}")
        for name, value in compared(recorded.layout, recorded.fields, passed_over)
        if now.get(name, value) != value
    )


def title(message: Message) -> str:
    return f"{message.type} {message.layout.title}"


def _shown(value: Any) -> str:
    if value is None:
        return "absent"
    return value.hex() if isinstance(value, bytes) else ascii(value)
