"""A frame as one line of JSON, and the way back."""

import json
import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from json.encoder import encode_basestring_ascii
from typing import Any

from nyxsim.capture import tagged
from nyxsim.capture.items import Frame
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.fix.wire import TagLayout
from nyxsim.protocols.layout import Kind, Layout, LayoutError, Record

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TIME = re.compile(r"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)", re.ASCII)


def json_line(frame: Frame) -> str:
    """Without the line feed. A frame of no known type has the `type` null and the one field `Frame`."""
    time = f'"{format_time(frame.time)}"' if frame.time else "null"
    return (
        f'{{"time": {time}, "stream": {frame.stream}, "direction": "{frame.direction}", '
        f'"dialect": "{frame.dialect.name}", {_body_writer(frame.layout)(frame.data)}}}'
    )


def frame_from_json(layout: Layout, fields: Mapping[str, Any]) -> bytes:
    """The frame whose line has these `fields`. Raises LayoutError."""
    if isinstance(layout, TagLayout):
        return tagged.frame_of(layout, fields)
    return layout.encode(_from_json(layout, fields))


def format_time(time: int) -> str:
    """Text, since most JSON tools would round a number of this size."""
    return f"{_second(time // 1_000_000_000)}.{time % 1_000_000_000:09}Z"


def parse_time(value: object) -> int:
    """Raises ValueError."""
    if value is None:
        return 0
    if not isinstance(value, str) or not (parts := _TIME.fullmatch(value)):
        raise ValueError(f'time must be null or like "2010-03-17T15:00:00.000000000Z", not {value!a}')
    seconds = (datetime.fromisoformat(parts[1] + parts[3]) - _EPOCH) // timedelta(seconds=1)
    return seconds * 1_000_000_000 + int((parts[2] or "").ljust(9, "0"))


@lru_cache(maxsize=16)
def _second(seconds: int) -> str:
    return (_EPOCH + timedelta(seconds=seconds)).isoformat()[:19]


def _from_json(record: Record, fields: Mapping[str, Any]) -> dict[str, Any]:
    values = dict(fields)
    for name, value in fields.items():
        field = record.fields.get(name)
        if field and field.kind is Kind.BYTES and isinstance(value, str):
            try:
                values[name] = bytes.fromhex(value)
            except ValueError:
                raise LayoutError(f"{name} takes {field.size} bytes in hex, not {value!a}") from None
        elif field and field.block and isinstance(value, list):
            values[name] = [_from_json(field.block, one) if isinstance(one, dict) else one for one in value]
    return values


class _Quoted(dict[bytes, str]):
    """Text fields as JSON strings. Most values recur, and a look-up is far quicker than the conversion."""

    def __missing__(self, raw: bytes) -> str:
        if len(self) > 10_000:
            self.clear()
        quoted = self[raw] = encode_basestring_ascii(raw.rstrip(b"\0").decode(TEXT_ENCODING))
        return quoted


_QUOTED = _Quoted()


@lru_cache(maxsize=1024)
def _body_writer(layout: Layout | None) -> Callable[[bytes], str]:
    """A function from a frame to the `type` and `fields` of its line."""
    if layout is None:
        return lambda data: f'"type": null, "fields": {{"Frame": "{data.hex()}"}}'
    if isinstance(layout, TagLayout):
        return lambda data: tagged.json_body(layout, data) or _body_writer(None)(data)
    head = f'"type": "{layout.id}", "fields": '
    if len(layout.sizes) > 1 or any(field.block for field in layout.fields.values()):
        return lambda data: head + json.dumps(layout.decode(data), default=bytes.hex)
    # Generated, as a layout's writers are: it is several times quicker than a dict and json.dumps.
    forms = {Kind.CHAR: "{quoted[%s]}", Kind.TEXT: "{quoted[%s]}", Kind.BYTES: '"{%s.hex()}"'}
    names = [f"v{index}" for index in range(len(layout.fields))]
    members = ", ".join(
        f'"{field.name}": ' + forms.get(field.kind, "{%s}") % name
        for field, name in zip(layout.fields.values(), names, strict=True)
    )
    text = head + "{{" + members + "}}"
    scope: dict[str, Any] = {"read": layout.reader(*layout.fields), "quoted": _QUOTED}
    exec(f"def write(data):\n {', '.join(names)}, = read(data)\n return f{text!r}", scope)
    write: Callable[[bytes], str] = scope["write"]
    return write
