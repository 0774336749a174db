"""FIX in a capture: finding its messages, reading them from a log, and writing them as JSON."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

from nyxsim.capture.framing import Signature
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.fix import FixArca, FixEu, framing
from nyxsim.protocols.fix.wire import TagFramer, TagLayout, message_type, written
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.wire import FramingError

_PARTY = re.compile(rb"\x01(49|56)=([^\x01]+)")
_LOG = re.compile(rb"8=FIX\.\d\.\d(\||\^A)9=\d|\x0110=\d{3}\x01[ \r]*\n")
_SEPARATOR = re.compile(rb"8=FIX[.\w]*(\||\^A|\x01)")
_LONGEST_LINE = 1 << 20


class TagSignature(Signature):
    """It stands for both FIX ports. `fix_ports` tells them apart afterwards."""

    def __init__(self) -> None:
        self.dialect = self._fix = FixArca()
        self.ports = (FixEu.port, FixArca.port)

    def framer(self) -> TagFramer:
        return _StrictFramer(self._fix.wire)

    def find(self, data: bytes, aligned: bool, final: bool) -> tuple[int, bool]:
        """A message is sure if its BodyLength and CheckSum are right."""
        start = -1
        while (start := data.find(framing.START, start + 1)) >= 0:
            stop = framing.measure(data, start)
            if stop != start and not (stop is None and final):
                return start, stop is not None
        if not final:
            for size in range(len(framing.START) - 1, 0, -1):
                if data.endswith(framing.START[:size]):
                    return len(data) - size, False
        return len(data), False

    def parties(self, frame: bytes) -> tuple[str, str] | None:
        names = {tag: name.decode(TEXT_ENCODING) for tag, name in reversed(_PARTY.findall(frame))}
        return (names[b"49"], names[b"56"]) if len(names) == 2 else None


class _StrictFramer(TagFramer):
    """It stops at garbled bytes, so that they are reported where they are."""

    __slots__ = ()

    def frames(self) -> Iterator[tuple[TagLayout | None, bytes]]:
        data = self._data
        while (at := self._at) < len(data) and (stop := framing.measure(data, at)) is not None:
            if stop == at:
                whole = data.startswith(framing.START, at)
                fault = "a wrong BodyLength or CheckSum" if whole else "no BeginString"
                raise FramingError(f"garbled: {fault} in {data[at : at + 24]!a}")
            self._at = stop
            yield self._wire.types.get(message_type(data[at:stop])), data[at:stop]


def is_log(sample: bytes) -> bool:
    """Whether a file that starts so has a FIX message on each line."""
    return b"\0" not in sample and _LOG.search(sample) is not None


def read_log(file: BinaryIO) -> Iterator[bytes]:
    """Each line's message as it was on the wire. Whatever comes before it on the line is left out."""
    while line := file.readline(_LONGEST_LINE):
        if found := _SEPARATOR.search(line):
            message = line[found.start() :].rstrip().replace(found[1], b"\x01")
            yield message.removesuffix(b"\x01") + b"\x01"


def json_body(layout: TagLayout, data: bytes) -> str | None:
    """None if an object cannot hold the message exactly, as when a tag is repeated."""
    fields = layout.decode(data)
    try:
        exact = frame_of(layout, fields) == data
    except LayoutError:
        exact = False
    return f'"type": "{layout.id}", "fields": {json.dumps(fields)}' if exact else None


def frame_of(layout: TagLayout, fields: Mapping[str, Any]) -> bytes:
    """Tags stay in the order given, and BodyLength keeps its leading zeros. Raises LayoutError."""
    if fields.get("35", layout.id) != layout.id:
        raise LayoutError(f"MsgType (35) of {layout.id} is always {layout.id!r}, not {fields['35']!r}")
    rest = {tag: value for tag, value in fields.items() if tag not in ("8", "9", "35", "10")}
    body, length = written({"35": layout.id, **rest}), str(fields.get("9", ""))
    width = min(len(length), 9) if length.startswith("0") else 0
    head = written({"8": fields.get("8") or framing.VERSION, "9": str(len(body)).zfill(width)})
    data = (head + body).encode(TEXT_ENCODING)
    return b"%b10=%03d\x01" % (data, framing.checksum(data))
