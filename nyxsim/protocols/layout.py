"""A message layout: its Construct declaration, and the fast `struct` codec derived from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Flag, StrEnum, auto
from itertools import accumulate, groupby
from operator import itemgetter
from struct import Struct
from typing import Any

import construct as cs

from nyxsim.protocols.fields import (
    CHOSEN,
    TEXT_ENCODING,
    Character,
    Condition,
    Declaration,
    PaddedText,
    Slots,
    unwrapped,
)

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
    BLOCKS = "blocks"


_BOUNDS = {(Kind.UNSIGNED, size): range(256**size) for size in _INTEGER_CODES} | {
    (Kind.SIGNED, size): range(-(256**size) // 2, 256**size // 2) for size in _INTEGER_CODES
}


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
    condition: Condition | None = None
    """When an optional field is there."""
    block: Record | None = None
    """What a field of blocks repeats, `count` times. Its offsets are from the start of one block."""

    @property
    def count(self) -> int:
        return self.size // self.block.size if self.block else 1

    @property
    def chosen(self) -> bool:
        return self.note.startswith(CHOSEN)

    @property
    def filler(self) -> bool:
        return _FILLER.fullmatch(self.name) is not None

    @property
    def bounds(self) -> range | None:
        """The values that an integer field can hold."""
        return _BOUNDS.get((self.kind, self.size))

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
        if self.block:
            listed = isinstance(value, list | tuple) and all(isinstance(each, Mapping) for each in value)
            if not listed or len(value) > self.count:
                raise LayoutError(f"{self.name} takes a list of up to {self.count} blocks, not {value!r}")
            return b"".join(map(self.block.encode, value))
        if self.kind is Kind.BYTES:
            if not isinstance(value, bytes) or len(value) != self.size:
                raise LayoutError(f"{self.name} takes exactly {self.size} bytes, not {value!r}")
            return value
        if (
            not isinstance(value, str)
            or len(value) > self.size
            or (not value.isascii() and max(value) > "\xff")
        ):
            raise LayoutError(f"{self.name} takes up to {self.size} ASCII characters, not {value!r}")
        return value.encode(TEXT_ENCODING)

    @property
    def default(self) -> int | bytes:
        if self.constant is not None:
            return self.raw(self.constant)
        return b"" if self.bounds is None else 0


class Record:
    """`decode` and `encode` match Construct's parse and build. `reader` and `writer` are the hot path."""

    def __init__(self, id: str, fields: Iterable[Field], narrowed: Iterable[str] = ()) -> None:
        self.id = id
        self.fields = {field.name: field for field in fields}
        self.narrowed = frozenset(narrowed)
        """Integer fields that an override has made smaller. `writer` sends their low-order bytes."""
        self._struct = Struct(">" + "".join(field.code for field in self.fields.values()))
        self.size = self._struct.size
        self._texts = [name for name, f in self.fields.items() if f.kind in (Kind.CHAR, Kind.TEXT)]
        self._blocks = {name: f.block for name, f in self.fields.items() if f.block}
        self._defaults = {name: f.default for name, f in self.fields.items()}
        self._constants = {name: f.constant for name, f in self.fields.items() if f.constant is not None}

    def decode(self, frame: bytes) -> dict[str, Any]:
        if len(frame) != self.size:
            raise LayoutError(f"{self.id} has {self.size} bytes, not {len(frame)}")
        values = dict(zip(self.fields, self._struct.unpack(frame), strict=True))
        for name in self._texts:
            values[name] = values[name].rstrip(b"\0").decode(TEXT_ENCODING)
        for name, block in self._blocks.items():
            raw = values[name]
            values[name] = [block.decode(raw[at : at + block.size]) for at in range(0, len(raw), block.size)]
        self._check_constants(values)
        return values

    def encode(self, values: Mapping[str, Any]) -> bytes:
        """A frame of these values. A field left out is unfilled."""
        self._check_names(values)
        self._check_constants(values)
        fields = self.fields
        given = {name: fields[name].raw(value) for name, value in values.items()}
        return self._struct.pack(*(self._defaults | given).values())

    def reader(self, *names: str) -> Reader:
        """A function from a frame to these fields, in this order. Text and blocks come as their bytes."""
        self._check_names(names)
        present = [name for name in self.fields if name in names]
        codes = (f.code if name in names else f"{f.size}x" for name, f in self.fields.items())
        unpack = Struct(">" + "".join(codes)).unpack
        if present == list(names):
            return unpack
        reorder = itemgetter(*(present.index(name) for name in names))
        return lambda frame: reorder(unpack(frame))

    def fingerprint(self, *names: str) -> Reader:
        """A function from a frame to a key for these fields, much cheaper than reading them one by one."""
        return self.runs(*names).unpack

    def runs(self, *names: str) -> Struct:
        """These fields' bytes, in as few pieces as may be: each one costs time to hash."""
        self._check_names(names)
        runs = groupby(self.fields.values(), lambda field: field.name in names)
        codes = (f"{sum(field.size for field in run)}{'s' if wanted else 'x'}" for wanted, run in runs)
        return Struct(">" + "".join(codes))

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

    def whole_writer(self, standard: Record | None = None) -> Writer:
        """A writer of every field that varies: in wire order, or in that of the record before an override."""
        return self.writer(*(standard or self)._varying())

    def _varying(self) -> list[str]:
        return [name for name, f in self.fields.items() if f.constant is None and not f.filler]

    def _check_names(self, names: Iterable[str]) -> None:
        if unknown := [name for name in names if name not in self.fields]:
            known = ", ".join(self._varying())
            raise LayoutError(f"{self.id} has no field {unknown[0]}; it has {known or 'none to fill'}")

    def _check_constants(self, values: Mapping[str, Any]) -> None:
        for name, constant in self._constants.items():
            if values.get(name, constant) != constant:
                raise LayoutError(f"{name} of {self.id} is always {constant!r}, not {values[name]!r}")


class Layout(Record):
    """A whole message."""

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
        super().__init__(id, _fields(declaration), narrowed)
        self.title = title
        self.sender = sender
        self.declaration = declaration
        self.chosen = chosen
        """The whole layout is this project's choice."""
        self.sizes = [self.size]
        """Every length that a frame may have, shortest first."""

    def __repr__(self) -> str:
        return f"<Layout {self.id} {self.title}>"

    def size_of(self, frame: bytes) -> int:
        """The length that this frame ought to have."""
        return self.size


class VariableLayout(Layout):
    """A message whose bitmap says which optional fields it has. `size` and `fields` are with all of them."""

    def __init__(self, id: str, title: str, sender: Sender, declaration: Declaration) -> None:
        super().__init__(id, title, sender, declaration)
        conditions = [field.condition for field in self.fields.values() if field.condition]
        (self.bitmap,) = {self.fields[condition.bitmap] for condition in conditions}
        self._mask = sum({condition.mask for condition in conditions})
        self._forms = {bits: self._form(bits) for bits in range(self._mask + 1) if not bits & ~self._mask}
        self.sizes = sorted({form.size for form in self._forms.values()})

    def form(self, bitmap: int) -> Record:
        """The fields that are there under this bitmap, at the offsets that they then have."""
        return self._forms[bitmap & self._mask]

    def size_of(self, frame: bytes) -> int:
        return self._form_of(frame).size

    def decode(self, frame: bytes) -> dict[str, Any]:
        return dict.fromkeys(self.fields) | self._form_of(frame).decode(frame)

    def encode(self, values: Mapping[str, Any]) -> bytes:
        self._check_names(values)
        bitmap = values.get(self.bitmap.name, 0)
        self.bitmap.raw(bitmap)
        given = {name: value for name, value in values.items() if value is not None}
        for name in given:
            if (condition := self.fields[name].condition) and not condition(values):
                raise LayoutError(f"{name} of {self.id} needs mask {condition.mask} in {condition.bitmap}")
        return self.form(bitmap).encode(given)

    def reader(self, *names: str) -> Reader:
        raise LayoutError(f"{self.id} has no fixed offsets: take a reader from one form of it")

    def writer(self, *names: str) -> Writer:
        raise LayoutError(f"{self.id} has no fixed offsets: take a writer from one form of it")

    def _form_of(self, frame: bytes) -> Record:
        return self.form(int.from_bytes(frame[self.bitmap.offset : self.bitmap.offset + self.bitmap.size]))

    def _form(self, bits: int) -> Record:
        present = [f for f in self.fields.values() if not f.condition or f.condition.mask & bits]
        *offsets, size = accumulate((field.size for field in present), initial=0)
        placed = (
            replace(field, offset=offset, constant=size if field.name == "Length" else field.constant)
            for field, offset in zip(present, offsets, strict=True)
        )
        return Record(self.id, placed)


def _fields(declaration: Any) -> Iterator[Field]:
    offset = 0
    for named in declaration.subcons:
        if isinstance(named, cs.Check):
            continue
        part, constant, condition, block = unwrapped(named), None, None, None
        if isinstance(part, cs.IfThenElse) and isinstance(part.condfunc, Condition):
            condition, part = part.condfunc, part.thensubcon
        while isinstance(part, cs.Renamed | cs.Default | cs.Const | cs.Rebuild):
            if isinstance(part, cs.Const):
                constant = part.value
            part = part.subcon
        if isinstance(part, Slots):
            array: Any = part.subcon
            block = Record(named.name, _fields(array.subcon))
        kind, size = _kind(part), part.sizeof()
        yield Field(named.name, offset, size, kind, named.docs, constant, condition, block)
        offset += size


def _kind(part: Any) -> Kind:
    if isinstance(part, cs.FormatField) and re.fullmatch(">[bBhHlLqQ]", part.fmtstr):
        return Kind.SIGNED if part.fmtstr[1].islower() else Kind.UNSIGNED
    if isinstance(part, PaddedText):
        return Kind.CHAR if isinstance(part, Character) else Kind.TEXT
    if isinstance(part, Slots):
        return Kind.BLOCKS
    if isinstance(part, cs.Bytes):
        return Kind.BYTES
    raise TypeError(f"no fast codec can be derived from {part!r}")
