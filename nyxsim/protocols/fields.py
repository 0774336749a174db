"""The Construct vocabulary that layouts are declared in. A field left out of a build is unfilled: zeros."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import construct as cs

if TYPE_CHECKING:
    Declaration = cs.Construct[Any, Any]
    _Adapter = cs.Adapter[Any, Any, Any, Any]
else:
    Declaration, _Adapter = cs.Construct, cs.Adapter

CHOSEN = "(chosen)"
"""Starts the note of a field whose place is this project's choice. Users may move such a field."""

TEXT_ENCODING = "latin-1"
"""The wire is ASCII, but this keeps any other byte that a peer sends through a decode and an encode."""

U8 = cs.Default(cs.Int8ub, 0)
U16 = cs.Default(cs.Int16ub, 0)
U32 = cs.Default(cs.Int32ub, 0)
U64 = cs.Default(cs.Int64ub, 0)
I8 = cs.Default(cs.Int8sb, 0)
I16 = cs.Default(cs.Int16sb, 0)
I32 = cs.Default(cs.Int32sb, 0)
I64 = cs.Default(cs.Int64sb, 0)


class PaddedText(_Adapter):
    """Left-aligned text padded with NULs. A full field has no closing NUL."""

    def _decode(self, obj: bytes, context: Any, path: Any) -> str:
        return obj.rstrip(b"\0").decode(TEXT_ENCODING)

    def _encode(self, obj: str, context: Any, path: Any) -> bytes:
        return obj.encode(TEXT_ENCODING).ljust(self.sizeof(), b"\0")


class Character(PaddedText):
    """One character. NUL reads as the empty string."""


CHAR = cs.Default(Character(cs.Bytes(1)), "")


def text(size: int) -> Declaration:
    return cs.Default(PaddedText(cs.Bytes(size)), "")


def opaque(size: int) -> Declaration:
    return cs.Default(cs.Bytes(size), bytes(size))


def fixed_char(value: str) -> Declaration:
    return cs.Const(value, Character(cs.Bytes(1)))


def noted(field: Declaration, note: str) -> Declaration:
    return cs.Renamed(field, newdocs=note)


def chosen(field: Declaration, note: str = "") -> Declaration:
    return noted(field, f"{CHOSEN} {note}".strip())


class Slots(_Adapter):
    """A fixed number of like blocks. Those left off the end of the list are unfilled."""

    def _decode(self, obj: list[Any], context: Any, path: Any) -> list[Any]:
        return obj

    def _encode(self, obj: list[Any], context: Any, path: Any) -> list[Any]:
        array: Any = self.subcon
        return [*obj, *[{}] * (array.count - len(obj))]


def blocks(count: int, *fields: Declaration) -> Declaration:
    return cs.Default(Slots(cs.Array(count, cs.Struct(*fields))), [])


class Condition(NamedTuple):
    """A field is there only if the earlier field `bitmap` has the bit `mask` set."""

    bitmap: str
    mask: int

    def __call__(self, values: Any, /) -> bool:
        return bool((values.get(self.bitmap) or 0) & self.mask)


def optional(field: Declaration, bitmap: str, mask: int) -> Declaration:
    """When it is absent it reads as None, and the fields after it move up."""
    condition: Any = Condition(bitmap, mask)
    return cs.If(condition, field)


def framed(header: list[Declaration], body: list[Declaration], trailer: list[Declaration]) -> Declaration:
    """A whole frame: the header, a two-byte Length that counts everything, the body and the trailer."""

    def length(values: Any) -> int:
        return sum(part.sizeof(**values) for part in header + body + trailer) + 2

    if not any(isinstance(unwrapped(part), cs.IfThenElse) for part in body):
        constant = cs.Const(length({}), cs.Int16ub)
        return cs.Struct(*header, "Length" / noted(constant, "whole frame"), *body, *trailer)
    counted = "Length" / noted(cs.Rebuild(cs.Int16ub, length), "whole frame")
    agrees = cs.Check(lambda values: values.Length == length(values))
    return cs.Struct(*header, counted, *body, agrees, *trailer)


def unwrapped(part: Any) -> Any:
    """A field without its name and note."""
    while isinstance(part, cs.Renamed):
        part = part.subcon
    return part
