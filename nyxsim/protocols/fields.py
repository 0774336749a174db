"""The Construct vocabulary that layouts are declared in. A field left out of a build is unfilled: zeros."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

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


def framed(header: list[Declaration], body: list[Declaration], trailer: list[Declaration]) -> Declaration:
    """A whole frame: the header, a two-byte Length that counts everything, the body and the trailer."""
    length = sum(part.sizeof() for part in header + body + trailer) + 2
    return cs.Struct(*header, "Length" / noted(cs.Const(length, cs.Int16ub), "whole frame"), *body, *trailer)
