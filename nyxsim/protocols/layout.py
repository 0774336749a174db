"""A message layout: its Construct declaration, and the fast `struct` codec derived from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Flag, StrEnum, auto
from operator import itemgetter
from struct import Struct
from typing import Any

import construct as cs

from nyxsim.protocols.fields import CHOSEN, TEXT_ENCODING, Character, Declaration, PaddedText

Reader = Callable[[bytes], tuple[Any, ...]]
Writer = Callable[..., bytes]

_INTEGER_CODES = {1: "b", 2: "h", 4: "i", 8: "q"}
_FILLER = re.compile(r"Reserved\d*|Filler")


class LayoutError(ValueError):
    """Values or bytes that do not fit a layout."""


class Kind(StrEnum):
    UNSIGNED = "u"
    SIGNED = "i"
    CHAR = "c"
    TEXT = "s"
    BYTES = "bytes"


class Sender(Flag):
    CLIENT = auto()
    EXCHANGE = auto()
    EITHER = CLIENT | EXCHANGE


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    offset: int
    size: int
    kind: Kind
    note: str = ""
    constant: int | str | None = None

    @property
    def chosen(self) -> bool:
        return self.note.startswith(CHOSEN)

    @property
    def filler(self) -> bool:
        return _FILLER.fullmatch(self.name) is not None

    @property
    def bounds(self) -> range | None:
        """The values that an integer field can hold."""
        span = 256**self.size
        return {Kind.UNSIGNED: range(span), Kind.SIGNED: range(-span // 2, span // 2)}.get(self.kind)

    @property
    def code(self) -> str:
        """Its `struct` format."""
        if self.bounds is None:
            return f"{self.size}s"
        code = _INTEGER_CODES[self.size]
        return code.upper() if self.kind is Kind.UNSIGNED else code

    def raw(self, value: Any) -> int | bytes:
        """`value` as `struct` takes it, or a LayoutError that says why it does not fit."""
        if (bounds := self.bounds) is not None:
            if not isinstance(value, int) or not bounds.start <= value < bounds.stop:
                span = f"{bounds.start} to {bounds.stop - 1}"
                raise LayoutError(f"{self.name} takes a whole number from {span}, not {value!r}")
            return value
        if self.kind is Kind.BYTES:
            if not isinstance(value, bytes) or len(value) != self.size:
                raise LayoutError(f"{self.name} takes exactly {self.size} bytes, not {value!r}")
            return value
        if not isinstance(value, str) or len(value) > self.size or any(c > "\xff" for c in value):
            raise LayoutError(f"{self.name} takes up to {self.size} ASCII characters, not {value!r}")
        return value.encode(TEXT_ENCODING)

    @property
    def default(self) -> int | bytes:
        if self.constant is not None:
            return self.raw(self.constant)
        return b"" if self.bounds is None else 0


class Layout:
    """`decode` and `encode` match Construct's parse and build. `reader` and `writer` are the hot path."""

    def __init__(
        self,
        id: str,
        title: str,
        sender: Sender,
        declaration: Declaration,
        *,
        chosen: bool = False,
        narrowed: Iterable[str] = (),
    ) -> None:
        self.id = id
        self.title = title
        self.sender = sender
        self.declaration = declaration
        self.chosen = chosen
        """The whole layout is this project's choice."""
        self.narrowed = frozenset(narrowed)
        """Integer fields that an override has made smaller. `writer` sends their low-order bytes."""
        self.fields = _fields(declaration)
        self._struct = Struct(">" + "".join(field.code for field in self.fields.values()))
        self.size = self._struct.size
        self._texts = [name for name, f in self.fields.items() if f.kind in (Kind.CHAR, Kind.TEXT)]
        self._constants = {name: f.constant for name, f in self.fields.items() if f.constant is not None}

    def __repr__(self) -> str:
        return f"<Layout {self.id} {self.title}>"

    def decode(self, frame: bytes) -> dict[str, Any]:
        if len(frame) != self.size:
            raise LayoutError(f"{self.id} has {self.size} bytes, not {len(frame)}")
        values = dict(zip(self.fields, self._struct.unpack(frame), strict=True))
        for name in self._texts:
            values[name] = values[name].rstrip(b"\0").decode(TEXT_ENCODING)
        self._check_constants(values)
        return values

    def encode(self, values: Mapping[str, Any]) -> bytes:
        """A frame of these values. A field left out is unfilled."""
        self._check_names(values)
        self._check_constants(values)
        return self._struct.pack(
            *(
                field.raw(values[name]) if name in values else field.default
                for name, field in self.fields.items()
            )
        )

    def reader(self, *names: str) -> Reader:
        """A function from a frame to these fields, in this order. Text comes as its padded bytes."""
        self._check_names(names)
        present = [name for name in self.fields if name in names]
        codes = (f.code if name in names else f"{f.size}x" for name, f in self.fields.items())
        unpack = Struct(">" + "".join(codes)).unpack
        if present == list(names):
            return unpack
        reorder = itemgetter(*(present.index(name) for name in names))
        return lambda frame: reorder(unpack(frame))

    def writer(self, *names: str) -> Writer:
        """A function from these fields, in this order, to a frame. Text goes in as bytes, cut to fit."""
        self._check_names(names)
        codes, arguments = [], []
        for name, field in self.fields.items():
            if name in names:
                bounds = field.bounds if name in self.narrowed else None
                low, span = (bounds.start, bounds.stop - bounds.start) if bounds else (0, 0)
                arguments.append(f"({name} - {low}) % {span} + {low}" if span else name)
            elif field.constant is not None:
                arguments.append(repr(field.default))
            else:
                codes.append(f"{field.size}x")
                continue
            codes.append(field.code)
        # Generated, as dataclasses generate __init__: constants and field order then cost nothing a call.
        source = f"lambda {', '.join(names)}: pack({', '.join(arguments)})"
        write: Writer = eval(source, {"pack": Struct(">" + "".join(codes)).pack})
        return write

    def _check_names(self, names: Iterable[str]) -> None:
        if unknown := [name for name in names if name not in self.fields]:
            known = ", ".join(name for name, f in self.fields.items() if f.constant is None and not f.filler)
            raise LayoutError(f"{self.id} has no field {unknown[0]}; it has {known or 'none to fill'}")

    def _check_constants(self, values: Mapping[str, Any]) -> None:
        for name, constant in self._constants.items():
            if values.get(name, constant) != constant:
                raise LayoutError(f"{name} of {self.id} is always {constant!r}, not {values[name]!r}")


def _fields(declaration: Any) -> dict[str, Field]:
    fields, offset = {}, 0
    for named in declaration.subcons:
        part, constant = named, None
        while isinstance(part, cs.Renamed | cs.Default | cs.Const):
            if isinstance(part, cs.Const):
                constant = part.value
            part = part.subcon
        size = part.sizeof()
        fields[named.name] = Field(named.name, offset, size, _kind(part), named.docs, constant)
        offset += size
    return fields


def _kind(part: Any) -> Kind:
    if isinstance(part, cs.FormatField) and re.fullmatch(">[bBhHlLqQ]", part.fmtstr):
        return Kind.SIGNED if part.fmtstr[1].islower() else Kind.UNSIGNED
    if isinstance(part, PaddedText):
        return Kind.CHAR if isinstance(part, Character) else Kind.TEXT
    if isinstance(part, cs.Bytes):
        return Kind.BYTES
    raise TypeError(f"no fast codec can be derived from {part!r}")
