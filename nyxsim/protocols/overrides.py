"""Moving and resizing the fields that this project had to choose, for a user who holds the specification."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, count
from typing import Any, NamedTuple

from nyxsim.protocols.fields import (
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    Declaration,
    framed,
    noted,
    opaque,
    text,
)
from nyxsim.protocols.layout import Field, Kind, Layout, LayoutError
from nyxsim.protocols.wire import HEADER_SIZE, Wire

_LENGTH = "Length"
_LONGEST_FRAME = 0xFFFF
_INTEGERS: dict[Kind, dict[int, Declaration]] = {
    Kind.SIGNED: {1: I8, 2: I16, 4: I32, 8: I64},
    Kind.UNSIGNED: {1: U8, 2: U16, 4: U32, 8: U64},
}


class Placement(NamedTuple):
    """Where a field is, in bytes from the start of the frame. None keeps what it had."""

    offset: int | None = None
    size: int | None = None


class OverrideError(ValueError):
    """A change that cannot be made. `key` leads to it, as in ("D", "ExecInst", "offset")."""

    def __init__(self, key: tuple[str, ...], message: str) -> None:
        super().__init__(message)
        self.key = key


def override(wire: Wire, changes: Mapping[str, Mapping[str, Placement | int]]) -> Wire:
    """A new wire with these changes, keyed by message type and then by field. `Length` takes a number."""
    layouts = dict(wire.layouts)
    for id, wanted in changes.items():
        try:
            layout = wire[id]
        except LayoutError as error:
            raise OverrideError((id,), str(error)) from None
        if wanted:
            layouts[id] = _overridden(layout, wanted, trailer_size=int(wire.terminator is not None))
    return Wire(layouts.values(), wire.terminator)


def _overridden(layout: Layout, wanted: Mapping[str, Placement | int], trailer_size: int) -> Layout:
    body = {name: f for name, f in layout.fields.items() if _in_body(f, layout.size - trailer_size)}
    movable = [name for name, f in body.items() if f.constant is None and (layout.chosen or f.chosen)]
    placements: dict[str, Placement] = {}
    length = layout.size
    for name, change in wanted.items():
        key = (layout.id, name)
        if name == _LENGTH:
            length = _length(layout, change, shortest=HEADER_SIZE + trailer_size)
        elif name not in movable:
            raise OverrideError(key, _why_immovable(layout, name, movable))
        elif not isinstance(change, Placement):
            raise OverrideError(key, f"{name} takes an offset, a size or both, not {change!r}")
        else:
            placements[name] = change
            body[name] = _placed(body[name], change, key)

    if not placements and length == layout.size:
        return layout
    end = length - trailer_size
    for name, placement in placements.items():
        _check_inside(layout, body[name], placement, end)
    _check_room(layout, body, length, end)
    _check_apart(layout, body)

    smaller = {name for name, f in body.items() if f.bounds and f.size < layout.fields[name].size}
    return Layout(
        layout.id,
        layout.title,
        layout.sender,
        _declaration(layout, body, end, trailer_size),
        chosen=layout.chosen,
        narrowed=layout.narrowed | smaller,
    )


def _in_body(field: Field, end: int) -> bool:
    return HEADER_SIZE <= field.offset < end and not field.filler


def _why_immovable(layout: Layout, name: str, movable: list[str]) -> str:
    if name in layout.fields:
        fault = f"{name} of {layout.id} cannot be moved or resized"
    else:
        fault = f"{layout.id} has no field {name!r}"
    if not movable:
        return f"{fault}; no field of {layout.id} {layout.title} is chosen, so none can move"
    return f"{fault}; the fields that can move are {', '.join(movable)}"


def _length(layout: Layout, length: Placement | int, shortest: int) -> int:
    key = (layout.id, _LENGTH)
    if type(length) is not int or not shortest <= length <= _LONGEST_FRAME:
        span = f"{shortest} to {_LONGEST_FRAME}"
        raise OverrideError(key, f"Length takes the size of the whole frame, a number from {span}")
    if length != layout.size and not layout.chosen:
        raise OverrideError(
            key, f"{layout.id} always has {layout.size} bytes; only a wholly chosen layout can change Length"
        )
    return length


def _placed(field: Field, placement: Placement, key: tuple[str, ...]) -> Field:
    for part, value in placement._asdict().items():
        if value is not None and type(value) is not int:
            raise OverrideError((*key, part), f"the {part} of {field.name} is a whole number, not {value!r}")
    offset = field.offset if placement.offset is None else placement.offset
    size = field.size if placement.size is None else placement.size
    if field.kind in _INTEGERS and size not in _INTEGERS[field.kind]:
        rule = "is an integer, so its size is 1, 2, 4 or 8"
    elif field.kind is Kind.CHAR and size != 1:
        rule = "is one character, so its size is 1"
    elif size < 1:
        rule = "needs a size of 1 or more"
    else:
        return replace(field, offset=offset, size=size)
    raise OverrideError((*key, "size"), f"{field.name} {rule}, not {size}")


def _check_inside(layout: Layout, field: Field, placement: Placement, end: int) -> None:
    if placement == Placement() or (field.offset >= HEADER_SIZE and _stop(field) <= end):
        return
    starts_inside = HEADER_SIZE <= field.offset < end
    part = "size" if placement.offset is None or (starts_inside and placement.size) else "offset"
    fault = "starts before the header ends" if field.offset < HEADER_SIZE else "runs past the end of the body"
    remedy = ", unless Length is raised" if layout.chosen and field.offset >= HEADER_SIZE else ""
    raise OverrideError(
        (layout.id, field.name, part),
        f"{_bytes_of(field)} {fault}; fields of {layout.id} lie in bytes {HEADER_SIZE} to {end - 1}{remedy}",
    )


def _check_room(layout: Layout, body: Mapping[str, Field], length: int, end: int) -> None:
    last = max(body.values(), key=_stop, default=None)
    if last is not None and _stop(last) > end:
        raise OverrideError(
            (layout.id, _LENGTH),
            f"{length} bytes leave no room for {_bytes_of(last)}; "
            f"move it, or make Length at least {_stop(last) + length - end}",
        )


def _check_apart(layout: Layout, body: Mapping[str, Field]) -> None:
    for one, other in combinations(body.values(), 2):
        if one.offset < _stop(other) and other.offset < _stop(one):
            moved, hit = (other, one) if one == layout.fields[one.name] else (one, other)
            part = "size" if moved.offset == layout.fields[moved.name].offset else "offset"
            raise OverrideError(
                (layout.id, moved.name, part),
                f"{_bytes_of(moved)} overlaps {_bytes_of(hit)}; give each bytes of its own",
            )


def _stop(field: Field) -> int:
    return field.offset + field.size


def _bytes_of(field: Field) -> str:
    span = f"byte {field.offset}" if field.size == 1 else f"bytes {field.offset} to {_stop(field) - 1}"
    return f"{field.name} ({span})"


def _declaration(layout: Layout, body: Mapping[str, Field], end: int, trailer_size: int) -> Declaration:
    whole: Any = layout.declaration
    declared = {part.name: part for part in whole.subcons}
    parts: list[Declaration] = []
    at, gaps = HEADER_SIZE, count(1)

    def reserve_up_to(offset: int) -> None:
        if offset > at:
            parts.append(f"Reserved{next(gaps)}" / opaque(offset - at))

    for field in sorted(body.values(), key=_stop):
        reserve_up_to(field.offset)
        parts.append(
            declared[field.name] if field.size == layout.fields[field.name].size else _resized(field)
        )
        at = _stop(field)
    reserve_up_to(end)
    header = whole.subcons[: list(declared).index(_LENGTH)]
    return framed(header, parts, whole.subcons[-1:] if trailer_size else [])


def _resized(field: Field) -> Declaration:
    if field.kind in _INTEGERS:
        part = _INTEGERS[field.kind][field.size]
    else:
        part = text(field.size) if field.kind is Kind.TEXT else opaque(field.size)
    return field.name / noted(part, field.note)
