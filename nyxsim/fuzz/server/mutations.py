"""Binary frames made wrong in the ways that their layouts suggest."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from random import Random

from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Field, Kind, Layout, Record
from nyxsim.protocols.wire import HEADER_SIZE, Wire

_CODES = b"0123456789ABCDEFGKLMNOPRSTVWXYfp\0 \xff\n"


def put(frame: bytes, offset: int, raw: bytes) -> bytes:
    return frame[:offset] + raw + frame[offset + len(raw) :]


def number_in(frame: bytes, field: Field) -> int:
    return int.from_bytes(frame[field.offset : field.offset + field.size], signed=field.kind is Kind.SIGNED)


def with_number(frame: bytes, field: Field, value: int) -> bytes:
    """A value that does not fit wraps round."""
    return put(frame, field.offset, (value % 256**field.size).to_bytes(field.size))


def wrong_value(random: Random, layout: Layout, frame: bytes, spared: frozenset[str]) -> bytes:
    """Still well framed, with a boundary value or a wrong code in up to three fields."""
    fields = _open_fields(layout, spared)
    for _ in range(random.choice((1, 1, 1, 2, 3)) if fields else 0):
        field = random.choice(fields)
        if bounds := field.bounds:
            old, top = number_in(frame, field), bounds.stop - 1
            edges = (0, 1, 2, -1, old + 1, old - 1, old * 1000, top, top - 1, top // 2 + 1, bounds.start)
            frame = with_number(frame, field, random.choice(edges))
        else:
            code = bytes([random.choice(_CODES)])
            texts = (code, code, code * field.size, random.randbytes(field.size))
            frame = put(frame, field.offset, random.choice(texts).ljust(field.size, b"\0"))
    return frame


def unknown_type(random: Random, wire: Wire, frame: bytes) -> bytes:
    while frame[:2] in wire.by_type:
        frame = put(frame, random.randrange(2), random.randbytes(1))
    return frame


def unframed(random: Random, frame: bytes, terminated: bool) -> bytes:
    """A frame with a wrong length or a wrong end, or one that stops short."""
    size = len(frame)
    length = random.choice((0, 1, HEADER_SIZE, size - 1, size + 1, 0xFFFF))
    wrong_end = frame[:-1] + b"\0" * terminated
    return random.choice((put(frame, 2, length.to_bytes(2)), wrong_end, frame[: random.randrange(1, size)]))


@lru_cache(maxsize=4096)
def id_fields(dialect: Dialect, layout: Layout) -> list[Field]:
    return [each for name, each in layout.fields.items() if name in dialect.replay.client_ids]


@cache
def _open_fields(layout: Layout, spared: frozenset[str]) -> list[Field]:
    return [field for field in _flat(layout, 0) if field.constant is None and field.name not in spared]


def _flat(record: Record, start: int) -> Iterator[Field]:
    for field in record.fields.values():
        if field.block:
            # Two used blocks and one that is not say all that more would.
            for index in range(min(field.count, 3)):
                yield from _flat(field.block, start + field.offset + index * field.block.size)
        else:
            yield replace(field, offset=start + field.offset)
