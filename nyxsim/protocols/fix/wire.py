"""Tag-value messages, in the shape that the binary dialects' layouts have, so that every tool takes both.

A decoded message maps each tag, as text, to its value as text. A group's count tag maps to its entries.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.fix import framing
from nyxsim.protocols.fix.framing import SOH
from nyxsim.protocols.fix.tags import TAGS, named
from nyxsim.protocols.layout import Field, Kind, Layout, LayoutError, Sender
from nyxsim.protocols.wire import Framer, Message, Wire

Fields = dict[str, Any]

HEADER = "8! 9! 35! 49! 56! 115 128 34! 50 57 43 97 52! 122"
_ENVELOPE = ("8", "9", "10")
_PAIR = re.compile(r"(?<![^\x01])([1-9][0-9]{0,8})=([^\x01]+)\x01")
_ALL_BUT_MARKS = bytes(set(range(256)) - set(b"=\x01"))
_RAW_LENGTH = re.compile(r"[0-9]{1,5}")

# SessionRejectReason
INVALID_TAG, MISSING_TAG, NO_VALUE, WRONG_VALUE, WRONG_FORMAT = 0, 1, 4, 5, 6
WRONG_COMP_ID, WRONG_TIME, INVALID_TYPE = 9, 10, 11


class Malformed(LayoutError):
    """A message that gets a session-level Reject. FIX 4.2 has no `reason` for some faults."""

    def __init__(self, tag: str, reason: int | None, text: str) -> None:
        super().__init__(text)
        self.tag = tag
        self.reason = reason


def missing(tag: str) -> Malformed:
    return Malformed(tag, MISSING_TAG, f"Required tag missing: {named(tag)}")


def wrong(tag: str, value: str, reason: int = WRONG_VALUE) -> Malformed:
    what = "format" if reason == WRONG_FORMAT else "value"
    return Malformed(tag, reason, f"Incorrect {what} for {named(tag)}: {value[:40]!a}")


class Group:
    def __init__(self, count: str, tags: str) -> None:
        self.count = count
        self.tags = tags.split()
        """The first opens each entry."""


class TagLayout(Layout):
    """It has no fixed size and no offsets: those are 0."""

    def __init__(self, id: str, title: str, sender: Sender, body: str, *groups: Group) -> None:
        self.id, self.title, self.sender = id, title, sender
        self.body = {word.rstrip("!"): word.endswith("!") for word in body.split()}
        """Whether each tag is required."""
        self.groups = {group.count: group for group in groups}
        self._flat = frozenset(TAGS) - {"95", *self.groups, *(tag for group in groups for tag in group.tags)}
        header = {word.rstrip("!"): word.endswith("!") for word in HEADER.split()}
        self.required = frozenset(tag for tag, required in (header | self.body).items() if required)
        constants = {"8": framing.VERSION, "35": id}
        self.fields = {
            tag: Field(tag, 0, 0, Kind.TEXT, TAGS[tag].name, constants.get(tag))
            for tag in (*header, *self.body, *self.groups, "10")
        }
        self.chosen, self.size = False, 0

    def parse(self, frame: bytes) -> Fields:
        """Raises Malformed for a field that is no tag and value, a repeated tag or a broken group."""
        text = frame.decode(TEXT_ENCODING)
        words = text.replace("=", SOH).split(SOH)
        fields = dict(zip(words[::2], words[1::2], strict=False))
        # That is right if each field is one of our own tags, once, with one `=` and then a value.
        marks = frame.translate(None, _ALL_BUT_MARKS)
        if marks == b"=\x01" * len(fields) and b"=\x01" not in frame and self._flat.issuperset(fields):
            return fields
        return self._with_groups(list(_pairs(text)))

    def decode(self, frame: bytes) -> Fields:
        """It gives what it can even of a malformed message, as a decoder must."""
        try:
            return self.parse(frame)
        except Malformed:
            fields: Fields = {}
            for tag, value in _PAIR.findall(frame.decode(TEXT_ENCODING)):
                fields.setdefault(tag, value)  # A repeat must not pass for the header's own tag.
            return fields

    def encode(self, values: Mapping[str, Any]) -> bytes:
        """The header's tags go first, and the rest stay in the order given. The envelope is worked out."""
        if values.get("35", self.id) != self.id:
            raise LayoutError(f"{named('35')} of {self.id} is always {self.id!r}, not {values['35']!r}")
        given = {tag: value for tag, value in values.items() if tag not in (*_ENVELOPE, "35")}
        header = set(HEADER.replace("!", "").split())
        ordered = dict(sorted(given.items(), key=lambda pair: pair[0] not in header))
        return framing.seal(f"35={self.id}{SOH}{written(ordered)}", str(values.get("8", framing.VERSION)))

    def _with_groups(self, pairs: list[tuple[str, str]]) -> Fields:
        fields: Fields = {}
        pairs.reverse()
        while pairs:
            tag, value = pairs.pop()
            if tag in fields:
                raise Malformed(tag, None, f"{named(tag)} appears more than once")
            fields[tag] = _entries(self.groups[tag], value, pairs) if tag in self.groups else value
        for group in self.groups.values():
            if stray := [tag for tag in group.tags if tag in fields]:
                raise Malformed(
                    stray[0], None, f"{named(stray[0])} is outside its group, {named(group.count)}"
                )
        return fields


def _entries(group: Group, count: str, pairs: list[tuple[str, str]]) -> list[Fields]:
    """Take a group's entries off the end of `pairs`."""
    if not _RAW_LENGTH.fullmatch(count):
        raise wrong(group.count, count, WRONG_FORMAT)
    entries: list[Fields] = []
    while pairs and pairs[-1][0] in group.tags:
        tag, value = pairs.pop()
        if tag == group.tags[0]:
            entries.append({})
        elif not entries or tag in entries[-1]:
            raise Malformed(
                tag, None, f"Each entry of {named(group.count)} must start with {named(group.tags[0])}"
            )
        entries[-1][tag] = value
    if len(entries) != int(count):
        raise Malformed(
            group.count, None, f"{named(group.count)} is {count}, but {len(entries)} entries follow"
        )
    return entries


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    at, raw_length = 0, None
    while at < len(text):
        end = text.index(SOH, at)
        tag, equals, value = text[at:end].partition("=")
        if not equals or not _PAIR.fullmatch(f"{tag}=x{SOH}"):
            raise Malformed("", INVALID_TAG, f"Invalid tag number {tag[:20]!a}")
        if tag == "96" and raw_length is not None:
            end = at + len("96=") + raw_length
            value = text[at + len("96=") : end]
            if text[end : end + 1] != SOH:
                raise wrong("95", str(raw_length))
        if not value:
            raise Malformed(tag, NO_VALUE, f"{named(tag)} has no value")
        raw_length = int(value) if tag == "95" and _RAW_LENGTH.fullmatch(value) else None
        yield tag, value
        at = end + 1


def written(fields: Mapping[str, Any]) -> str:
    """Tags and values as they go on the wire. One whose value is None or empty is left out."""
    parts = []
    for tag, value in fields.items():
        if isinstance(value, list) and all(isinstance(entry, Mapping) for entry in value):
            parts += [f"{tag}={len(value)}{SOH}", *map(written, value)]
        elif value not in (None, ""):
            text = f"{tag}={value}{SOH}"
            whole = tag == "96" or _PAIR.fullmatch(text)
            if not whole or not isinstance(value, str | int) or max(text) > "\xff":
                raise LayoutError(
                    f"{named(tag)!a} takes a number or Latin-1 text with no separator, not {value!a}"
                )
            parts.append(text)
    return "".join(parts)


class TagMessage(Message):
    __slots__ = ()

    def __str__(self) -> str:
        shown = {
            tag: value
            for tag, value in self.fields.items()
            if tag not in (*_ENVELOPE, "35", "49", "56", "52")
        }
        return f"{self.type} {self.layout.title} {_show(shown)}".rstrip()


def _show(fields: Fields) -> str:
    def value_of(value: Any) -> str:
        if isinstance(value, list):
            return "[" + "; ".join(map(_show, value)) + "]"
        return str(value) if re.fullmatch(r"[\w.:-]+", value, re.ASCII) else ascii(value)

    return " ".join(
        f"{TAGS[tag].name if tag in TAGS else ''}({tag})={value_of(v)}" for tag, v in fields.items()
    )


class TagWire(Wire):
    binary = False

    def __init__(self, layouts: Iterable[TagLayout]) -> None:
        self.types = {layout.id.encode(): layout for layout in layouts}
        self.layouts = {layout.id: layout for layout in self.types.values()}
        self.terminator, self.by_header, self.by_type = None, {}, {}

    def framer(self) -> TagFramer:
        return TagFramer(self)

    def layout_of(self, frame: bytes) -> TagLayout | None:
        return self.types.get(message_type(frame))

    def message(self, layout: Layout, frame: bytes) -> Message:
        return TagMessage(layout, layout.decode(frame))


def message_type(frame: bytes) -> bytes:
    start = frame.find(b"\x0135=") + 4
    return frame[start : frame.find(1, start)]


class TagFramer(Framer):
    """It never loses the stream: as FIX prescribes, garbled bytes are passed over."""

    __slots__ = ("garbled",)
    _wire: TagWire

    def __init__(self, wire: TagWire) -> None:
        super().__init__(wire)
        self.garbled = 0
        """How many bytes have been passed over."""

    def frames(self) -> Iterator[tuple[TagLayout | None, bytes]]:
        data, types = self._data, self._wire.types
        while (at := self._at) < len(data) and (stop := framing.measure(data, at)) is not None:
            if stop == at:
                self._at = _next_start(data, at + 1)
                self.garbled += self._at - at
            else:
                self._at = stop
                frame = data[at:stop]
                yield types.get(message_type(frame)), frame


def _next_start(data: bytes, at: int) -> int:
    found = data.find(framing.START, at)
    return found if found >= 0 else max(at, len(data) - len(framing.START) + 1)
