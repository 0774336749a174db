"""From a packet's link layer down to its TCP segment. Checksums are ignored: offload leaves them wrong."""

from collections.abc import Callable
from ipaddress import ip_address
from struct import Struct
from struct import error as struct_error

from nyxsim.capture.items import Endpoint

Segment = tuple[bytes, int, int, int, bytes, int]
"""Its route, sequence and acknowledgement numbers, flags, payload, and how much payload was not captured.

A route is the source and destination addresses and then the two ports, as they are on the wire.
"""

FIN, SYN, RST, ACK = 0x01, 0x02, 0x04, 0x10

_TCP = 6
_IP_TYPES = (b"\x08\x00", b"\x86\xdd")
_VLAN_TYPES = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IP_FAMILIES = (2, 10, 23, 24, 28, 30)  # IPv6 has another number on each system.
_IPV6_OPTIONS, _IPV6_FRAGMENT, _AUTHENTICATION = (0, 43, 60), 44, 51
_FRAGMENT = "is a fragment of a TCP segment, and IP fragments are not put together"
_unpack_ipv4 = Struct(">BxH2xHxB2x8s").unpack_from
_unpack_ipv6 = Struct(">4xHBx32s").unpack_from
_unpack_tcp = Struct(">4sIIBB").unpack_from


class Unreadable(Exception):
    """A packet that may hold TCP data and cannot be used. The message follows the words "the packet"."""


def _tagged(type_at: int, start: int) -> Callable[[bytes], int | None]:
    def find(data: bytes) -> int | None:
        kind, at = data[type_at : type_at + 2], start
        while kind not in _IP_TYPES:
            if kind not in _VLAN_TYPES:
                return None
            kind, at = data[at + 2 : at + 4], at + 4
        return at

    return find


def _loopback(data: bytes) -> int | None:
    """The family is in the byte order of the machine that captured."""
    return 4 if data[1:3] == b"\0\0" and sum(data[:4]) in _IP_FAMILIES else None


LINKS: dict[int, Callable[[bytes], int | None]] = {
    1: _tagged(12, 14),  # Ethernet
    113: _tagged(14, 16),  # Linux cooked
    276: _tagged(0, 20),  # Linux cooked, version 2
    **dict.fromkeys((0, 108), _loopback),
    **dict.fromkeys((101, 12, 14, 228, 229), lambda data: 0),  # Raw IP
}
"""For each link type, where a packet's IP header starts, if it has one."""

_OTHER_LINKS = {
    9: "PPP",
    105: "802.11",
    127: "802.11 radiotap",
    189: "USB",
    197: "ERF",
    220: "USB",
    239: "NFLOG",
    253: "netlink",
    258: "PKTAP",
}


def link_name(link: int) -> str:
    return f"{link} ({_OTHER_LINKS[link]})" if link in _OTHER_LINKS else str(link)


def segment(data: bytes, at: int, length: int) -> Segment | None:
    """The segment in the IP packet that starts at `at`, if it is TCP. `length` is that on the wire."""
    try:
        first, size, fragment, protocol, addresses = _unpack_ipv4(data, at)
        if first >> 4 == 4:
            if protocol != _TCP:
                return None
            if fragment & 0x1FFF:
                raise Unreadable(_FRAGMENT)
            # A sender that leaves segmenting to its network card may leave the length 0.
            end = at + size if size else length
            at += (first & 15) * 4
        elif first >> 4 == 6:
            size, protocol, addresses = _unpack_ipv6(data, at)
            end = at + 40 + size if size else length
            protocol, at = _past_extensions(data, protocol, at + 40)
            if protocol != _TCP:
                return None
        else:
            return None
        ports, seq, ack, words, flags = _unpack_tcp(data, at)
    except (struct_error, IndexError):
        cause = "cut by the snap length" if len(data) < length else "cut short"
        raise Unreadable(f"is {cause} inside its headers") from None
    at += (words >> 4) * 4
    if words < 0x50 or at > end:
        raise Unreadable("has a damaged TCP header")
    payload = data[at:end]
    return addresses + ports, seq, ack, flags, payload, end - at - len(payload)


def _past_extensions(data: bytes, protocol: int, at: int) -> tuple[int, int]:
    while True:
        if protocol in _IPV6_OPTIONS:
            size = (data[at + 1] + 1) * 8
        elif protocol == _AUTHENTICATION:
            size = (data[at + 1] + 2) * 4
        elif protocol != _IPV6_FRAGMENT:
            return protocol, at
        elif int.from_bytes(data[at + 2 : at + 4]) < 8:
            size = 8
        elif data[at] == _TCP:
            raise Unreadable(_FRAGMENT)
        else:
            return protocol, at
        protocol, at = data[at], at + size


def link_of(data: bytes) -> int | None:
    """The link type under which these bytes are one whole TCP packet, if there is one."""
    for link, find in LINKS.items():
        try:
            found = None if (at := find(data)) is None else segment(data, at, len(data))
        except Unreadable:
            continue
        if found and not found[-1]:
            return link
    return None


def reverse(route: bytes) -> bytes:
    size = len(route) // 2 - 2
    return route[size:-4] + route[:size] + route[-2:] + route[-4:-2]


def sender(route: bytes) -> Endpoint:
    return Endpoint(str(ip_address(route[: len(route) // 2 - 2])), int.from_bytes(route[-4:-2]))
