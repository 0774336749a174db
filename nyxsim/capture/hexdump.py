"""Hex dumps as people paste them: plain, or as xxd, hexdump -C, od, tcpdump and Wireshark print them."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

from nyxsim.capture.items import Problem

_LONGEST_LINE = 1 << 16
_LONGEST_RUN = 1 << 20
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None})
_OFFSET = re.compile(r"(?:0x)?([0-9a-f]{4,16})(?::\s+|\s+(?=[0-9a-f]{2}(?:\s|$)))", re.I)
_LONE_OFFSET = re.compile(r"[0-9a-f]{4,16}", re.I)
_MIDDLE_GAP = re.compile(r"^((?:\w\w ){8}) (?=\w\w(?: |$))")
_PUNCTUATION = re.compile(r"""0x|\\x|[,:;"'\\-]""", re.I)
_COMMENT = re.compile(r"#|//")
# What tcpdump and Wireshark print around a dump, a shell's prompt, and Markdown's fence.
_HEADING = re.compile(r"#|//|```|\$ |===|(Follow|Filter|Node \d): |(\d\d:\d\d:\d\d\.\d+ .*)?IP6? ")


@dataclass(slots=True)
class Run:
    """Bytes that follow one another in a dump."""

    line: int
    end: int
    """1 if indented, as Wireshark's Follow Stream shows the second end."""
    data: bytearray
    fresh: bool = False
    """Its offsets start again from 0, as each packet's do."""


class Hole(NamedTuple):
    """Lines that the offsets show to be missing."""

    line: int
    end: int
    size: int


def encoding_of(sample: bytes) -> str | None:
    """The encoding in which the start of a file is a hex dump, if there is one."""
    for encoding in _ENCODINGS:
        text = sample.decode(encoding, "replace").translate(_INVISIBLE)
        lines = [line.strip() for line in text.splitlines()]
        if lines and len(lines[-1]) > 1000:
            lines[-1] = lines[-1][: _whole_bytes(lines[-1])]
        if not _CONTROL.search(text) and any(_parse(line)[1] for line in lines):
            return encoding
    return None


def read_dump(file: BinaryIO, encoding: str) -> Iterator[Run | Hole | Problem]:
    run: Run | None = None
    for item in _rows(file, encoding):
        if run and isinstance(item, Run) and item.end == run.end and not item.fresh:
            if len(run.data) < _LONGEST_RUN:
                run.data += item.data
                continue
        elif isinstance(item, Problem):
            yield item
            continue
        if run:
            yield run
        run = item if isinstance(item, Run) else None
        if run is None:
            yield item
    if run:
        yield run


def _rows(file: BinaryIO, encoding: str) -> Iterator[Run | Hole | Problem]:
    due: dict[int, int] = {}
    margin, end, last, repeating, radix = None, 0, b"", False, 16
    for number, line in _lines(file, encoding):
        text = line.strip()
        if not text or _HEADING.match(text):
            continue
        if text == "*":
            repeating = True
            continue
        closing = bool(due) and _LONE_OFFSET.fullmatch(text) is not None and text.startswith("00")
        digits, data = (text, b"") if closing else _parse(text)
        if data is None:
            yield Problem(f"line {number}", f"not whole bytes in hex, so left out: {text[:60]!a}")
            continue
        if digits is None:
            yield Run(number, int(line.startswith("\t")), bytearray(data))
            last = data
            continue
        indent = len(line[: -len(line.lstrip())].expandtabs(4))
        if margin is None:
            margin = indent
        if len(digits) == 7 and not due.get(0) and not due.get(1):
            radix = 8  # od's own offsets.
        offset = int(digits, radix if set(digits) <= set("01234567") else 16)
        # A paste often loses its first line's indent, so only offsets that agree can mark another end.
        other = int(abs(indent - margin) >= 4)
        if not closing and (offset == due.get(other, 0) or offset != due.get(end)):
            end = other
        skipped = offset - due.get(end, offset)
        if repeating and last and 0 < skipped <= _LONGEST_RUN and not skipped % len(last):
            yield Run(number, end, bytearray(last * (skipped // len(last))))
        elif skipped > 0:
            yield Hole(number, end, skipped)
        elif skipped and offset:
            yield Problem(f"line {number}", f"the offset goes back to {digits}")
        if data:
            yield Run(number, end, bytearray(data), fresh=offset == 0)
        due[end], last, repeating = offset + len(data), data, False


def _lines(file: BinaryIO, encoding: str) -> Iterator[tuple[int, str]]:
    """Each with its number. A very long line comes in parts."""
    text = io.TextIOWrapper(file, encoding, "replace")
    number, carried = 1, ""
    while part := text.readline(_LONGEST_LINE):
        line, carried = carried + part.translate(_INVISIBLE), ""
        if len(part) == _LONGEST_LINE and not part.endswith("\n"):
            cut = _whole_bytes(line)
            line, carried = line[:cut], line[cut:]
        yield number, line
        number += part.endswith("\n")
    yield number, carried


def _whole_bytes(part: str) -> int:
    """Where the start of a longer line can be cut without splitting a byte."""
    cut = max(part.rfind(mark, -64) for mark in " ,:\\-")
    return cut if cut > 0 else len(part) - len(part) % 2


def _parse(text: str) -> tuple[str | None, bytes | None]:
    """A line's offset if it has one, and its bytes if it is hex."""
    offset = _OFFSET.match(text)
    if offset is None:
        return None, _from_hex(_PUNCTUATION.sub(" ", _COMMENT.split(text)[0]))
    body = _MIDDLE_GAP.sub(r"\1", text[offset.end() :])
    words = body.split()
    # The text column can itself look like hex. What gives it away is that it spells the bytes before it.
    for count in range(min(len(words) - 1, 64), 0, -1):
        data = _from_hex(" ".join(words[:count]))
        if data and _spells(data, "".join(words[count:])):
            return offset[1], data
    return offset[1], _from_hex(re.split(r"\s\s|\t|\|", body)[0])


def _spells(data: bytes, column: str) -> bool:
    shown = "".join(chr(byte) if 32 < byte < 127 else "." for byte in data if byte != 32)
    return column.replace("\xb7", ".") in (shown, f"|{shown}|", f">{shown}<")


def _from_hex(text: str) -> bytes | None:
    try:
        return bytes.fromhex(text)
    except ValueError:
        return None
