"""Write conversations as pcapng, with the Ethernet, IP and TCP that a wire would have carried."""

from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address
from struct import Struct, pack
from typing import BinaryIO

# Reserved for documentation by RFC 5612, so that no other tool takes our blocks for its own.
ENTERPRISE_NUMBER = 32473
# A local-use type with a custom block's body: Wireshark would list a standard custom block as a frame.
CUSTOM_BLOCK = 0x80000BAD

_SECTION_BLOCK, _INTERFACE_BLOCK, _PACKET_BLOCK = 0x0A0D0D0A, 1, 6
_FIN, _SYN, _RST, _PUSH, _ACK = 0x01, 0x02, 0x04, 0x08, 0x10
_WINDOW = 0xFFFF
# Fits an IP packet, and is less than the window: a reader warns of a segment that fills the window.
_SEGMENT = 32_000
_WORD = 0xFFFFFFFF
_PACKET_HEAD = Struct("<7I")
_LENGTH_AND_TCP = "!{}sH{}sIIBBH4x"
_PADDING = (b"", b"\0\0\0", b"\0\0", b"\0")


class _Side:
    """One direction of a connection, with the parts of its headers that never change."""

    __slots__ = ("after_length", "before_length", "counted", "headers", "sequence", "unacknowledged")

    def __init__(self, source: bytes, target: bytes, ports: bytes, inbound: bool, sequence: int) -> None:
        client, server = b"\2\0\0\0\0\1", b"\2\0\0\0\0\2"
        ethernet = server + client if inbound else client + server
        if len(source) == 4:
            self.before_length = ethernet + b"\x08\x00\x45\x00"
            self.after_length = b"\0\0\x40\0\x40\x06\0\0" + source + target + ports
            self.counted = 40
        else:
            self.before_length = ethernet + b"\x86\xdd\x60\0\0\0"
            self.after_length = b"\x06\x40" + source + target + ports
            self.counted = 20
        self.headers = Struct(_LENGTH_AND_TCP.format(len(self.before_length), len(self.after_length)))
        self.sequence = sequence
        self.unacknowledged = 0


@dataclass(slots=True)
class Stream:
    """A connection that `CaptureWriter.open` has begun."""

    client: _Side
    server: _Side


class CaptureWriter:
    """Times are nanoseconds since 1970. Checksums are left zero, as where a network card fills them in."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._opened = 0
        self._block(_SECTION_BLOCK, pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
        # Ethernet, no limit on a packet's length, and the option if_tsresol = 9.
        self._block(_INTERFACE_BLOCK, pack("<HHI", 1, 0, 0) + pack("<HHB3x4x", 9, 1, 9))

    def open(self, time: int, client: tuple[str, int], server: tuple[str, int]) -> Stream:
        """Write the handshake. Each host is an IPv4 or IPv6 address."""
        near, far = _addresses(client[0], server[0])
        # A connection that reuses a pair of ports is told from the last by its first sequence number.
        self._opened += 1
        first = self._opened * 0x9E3779B1 & _WORD
        stream = Stream(
            _Side(near, far, pack("!HH", client[1], server[1]), True, first),
            _Side(far, near, pack("!HH", server[1], client[1]), False, first),
        )
        self._segment(time, stream.client, stream.server, _SYN)
        self._segment(time, stream.server, stream.client, _SYN | _ACK)
        self._segment(time, stream.client, stream.server, _ACK)
        return stream

    def data(self, time: int, stream: Stream, inbound: bool, payload: bytes) -> None:
        """Write bytes that went from the client to the server (`inbound`) or the other way."""
        sender, peer = (stream.client, stream.server) if inbound else (stream.server, stream.client)
        for start in range(0, len(payload), _SEGMENT):
            if sender.unacknowledged > _SEGMENT:
                self._segment(time, peer, sender, _ACK)
            self._segment(time, sender, peer, _PUSH | _ACK, payload[start : start + _SEGMENT])

    def close(self, time: int, stream: Stream, by_client: bool, reset: bool = False) -> None:
        """Write the end of the connection: a FIN each way, or one RST."""
        closer, peer = (stream.client, stream.server) if by_client else (stream.server, stream.client)
        if reset:
            self._segment(time, closer, peer, _RST | _ACK)
            return
        self._segment(time, closer, peer, _FIN | _ACK)
        self._segment(time, peer, closer, _FIN | _ACK)
        self._segment(time, closer, peer, _ACK)

    def remark(self, payload: bytes) -> None:
        """Write a custom block: the enterprise number, the payload, and NULs up to a multiple of four."""
        self._block(CUSTOM_BLOCK, pack("<I", ENTERPRISE_NUMBER) + payload)

    def flush(self) -> None:
        self._file.flush()

    def _block(self, kind: int, body: bytes) -> None:
        body += _PADDING[len(body) & 3]
        length = pack("<I", len(body) + 12)
        self._file.write(pack("<I", kind) + length + body + length)

    def _segment(self, time: int, sender: _Side, peer: _Side, flags: int, payload: bytes = b"") -> None:
        count = len(payload)
        headers = sender.headers.pack(
            sender.before_length,
            sender.counted + count,
            sender.after_length,
            sender.sequence,
            peer.sequence if flags & _ACK else 0,
            0x50,
            flags,
            _WINDOW,
        )
        sender.sequence = (sender.sequence + (1 if flags & (_SYN | _FIN) else count)) & _WORD
        sender.unacknowledged += count
        peer.unacknowledged = 0
        size = len(headers) + count
        padding = _PADDING[size & 3]
        length = size + len(padding) + 32
        head = _PACKET_HEAD.pack(_PACKET_BLOCK, length, 0, time >> 32, time & _WORD, size, size)
        self._file.write(b"".join((head, headers, payload, padding, head[4:8])))


def _addresses(*hosts: str) -> list[bytes]:
    """Pack addresses in one family: beside an IPv6 address, an IPv4 one is mapped."""
    addresses = [ip_address(host) for host in hosts]
    if len({address.version for address in addresses}) > 1:
        addresses = [IPv6Address(f"::ffff:{each}") if each.version == 4 else each for each in addresses]
    return [address.packed for address in addresses]
