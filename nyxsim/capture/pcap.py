"""The packets of a pcap or pcapng file."""

from collections.abc import Iterator
from struct import Struct, pack, unpack_from
from struct import error as struct_error
from typing import BinaryIO, NamedTuple

from nyxsim.capture.items import Problem, Remark

Packet = tuple[int, int, bytes, int]
"""Time, link type, the captured bytes and the length on the wire. A named tuple is too slow to make."""

LARGEST_RECORD = 1 << 24
"""A longer packet or block is taken for damage."""

_SECOND = 10**9
_LAST_TIME = 2**63
_PIECE = 1 << 18
_PCAP_FORMS = {
    pack(order + "I", magic): (order, tick)
    for magic, tick in ((0xA1B2C3D4, 1000), (0xA1B23C4D, 1))
    for order in "<>"
}
_SECTION_START = b"\n\r\r\n"
_SECTION_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 0x0A0D0D0A, 1, 2, 3, 6
_CUSTOM = (0x00000BAD, 0x40000BAD, 0x80000BAD)
_RESOLUTION, _TIME_OFFSET = 9, 14


class Damage(Exception):
    """Nothing after this point can be read."""


class _Interface(NamedTuple):
    link: int
    snap_length: int
    ticks_a_second: int
    time_offset: int


def is_capture(magic: bytes) -> bool:
    """`magic` is a file's first four bytes."""
    return magic in _PCAP_FORMS or magic == _SECTION_START


def read_packets(file: BinaryIO, magic: bytes) -> Iterator[Packet | Remark | Problem]:
    """`magic` has been read already. Raises Damage if not even the file's header is sound."""
    return _pcapng(file) if magic == _SECTION_START else _pcap(file, *_PCAP_FORMS[magic])


def _pcap(file: BinaryIO, order: str, tick: int) -> Iterator[Packet | Problem]:
    read, unpack = file.read, Struct(order + "IIII").unpack
    header = read(20)
    if len(header) < 20:
        raise Damage("the capture is cut short in its header")
    # The upper half says whether frames end in a checksum, which IP's own length leaves out anyway.
    link = unpack_from(order + "I", header, 16)[0] & 0xFFFF
    count, at = 0, 24
    try:
        while head := read(16):
            if len(head) < 16:
                raise _cut_short()
            seconds, ticks, size, length = unpack(head)
            data = read(size) if size <= _PIECE else _read_long(file, size)
            if len(data) < size:
                raise _cut_short()
            yield seconds * _SECOND + ticks * tick, link, data, length
            count += 1
            at += 16 + size
    except Damage as damage:
        yield _stopped(count, at, damage)


def _pcapng(file: BinaryIO) -> Iterator[Packet | Remark | Problem]:
    read = file.read
    interfaces: list[_Interface] = []
    count = at = time = 0
    head = _SECTION_START + read(8)
    try:
        # The shortest block has 12 bytes, and a section's byte order is in the last four of them.
        while head:
            if len(head) < 12:
                raise _cut_short()
            if head[:4] == _SECTION_START:
                order = _SECTION_ORDERS.get(head[8:], "")
                if not order:
                    raise Damage("the capture is damaged: a section has no byte-order mark")
                unpack_head, unpack_packet = Struct(order + "III").unpack, Struct(order + "IIII").unpack_from
                interfaces = []
            kind, size, first = unpack_head(head)
            if size < 12 or size % 4:
                raise Damage(f"the capture is damaged: a block claims {size} bytes")
            rest = read(size - 12) if size <= _PIECE else _read_long(file, size - 12)
            if len(rest) < size - 12:
                raise _cut_short()
            if (rest or head)[-4:] != head[4:8]:
                raise Damage("the capture is damaged: a block's two lengths differ")
            if kind in (_PACKET, _OLD_PACKET):
                index = first if kind == _PACKET else unpack_from(order + "H", head, 8)[0]
                link, _, ticks_a_second, time_offset = interfaces[index]
                high, low, captured, length = unpack_packet(rest)
                if captured > size - 32:
                    raise Damage(f"the capture is damaged: a packet of {captured} bytes overruns its block")
                time = high << 32 | low
                if ticks_a_second != _SECOND:
                    time = time * _SECOND // ticks_a_second
                time += time_offset
                if not 0 <= time < _LAST_TIME:
                    time = 0
                yield time, link, rest[16 : 16 + captured], length
                count += 1
            elif kind == _SIMPLE_PACKET:
                link, snap_length, _, _ = interfaces[0]
                yield time, link, rest[:-4][: min(first, snap_length or first)], first
                count += 1
            elif kind == _INTERFACE:
                interfaces.append(_interface(head[8:] + rest[:-4], order))
            elif kind in _CUSTOM:
                yield Remark(first, rest[:-4])
            elif kind == _SECTION and (version := unpack_from(order + "H", rest)[0]) != 1:
                raise Damage(f"pcapng version {version} is not supported")
            at += size
            head = read(12)
        return
    except IndexError:
        damage = Damage("the capture is damaged: a packet names an interface that is not described")
    except struct_error:
        damage = Damage("the capture is damaged: a block is too short for its kind")
    except Damage as error:
        damage = error
    if not at:
        raise damage
    yield _stopped(count, at, damage)


def _interface(body: bytes, order: str) -> _Interface:
    link, _, snap_length = unpack_from(order + "HHI", body)
    ticks_a_second, time_offset, at = 10**6, 0, 8
    while at + 4 <= len(body):
        code, size = unpack_from(order + "HH", body, at)
        if code == _RESOLUTION:
            (power,) = unpack_from("B", body, at + 4)
            ticks_a_second = (2 if power & 0x80 else 10) ** (power & 0x7F)
        elif code == _TIME_OFFSET:
            time_offset = unpack_from(order + "q", body, at + 4)[0] * _SECOND
        at += 4 + size + -size % 4
    return _Interface(link, snap_length, ticks_a_second, time_offset)


def _read_long(file: BinaryIO, size: int) -> bytes:
    """Piece by piece, so that memory goes only to bytes that are really there."""
    if size > LARGEST_RECORD:
        raise Damage(f"the capture is damaged: a record claims {size} bytes")
    return b"".join(file.read(min(_PIECE, size - at)) for at in range(0, size, _PIECE))


def _cut_short() -> Damage:
    return Damage("the capture is cut short")


def _stopped(count: int, at: int, damage: Damage) -> Problem:
    return Problem(f"byte {at}, after packet {count}", f"{damage}; everything before it was read")
