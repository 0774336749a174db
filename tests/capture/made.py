"""Captures made for the tests. dpkt builds the packets, so that the reader is not checked against itself."""

import io
from ipaddress import ip_address
from struct import pack

import dpkt

from nyxsim.capture.items import Frame, Problem
from nyxsim.capture.messages import read_messages
from nyxsim.protocols.dialects import DIALECTS

BINARY = {name: kind for name, kind in DIALECTS.items() if kind.standard_wire.binary}
EU = DIALECTS["utp-eu"].standard_wire
FIN, SYN, RST, ACK = 1, 2, 4, 16
START = 1_268_838_000 * 10**9  # 2010-03-17T15:00:00Z
LOGON = EU.encode("A", LogonID="ANNA")
HEARTBEAT = EU.encode("0")


def order(number):
    return EU.encode("D", SeqNum=number, ClOrdID=number, Symbol="FR0000120271", OrderQty=100)


def ack(number):
    return EU.encode("a", SeqNum=number, ClOrdID=number, OrderID=500 + number)


SESSION = [("in", LOGON), ("out", LOGON), ("in", order(1)), ("out", ack(1)), ("in", HEARTBEAT)]


class Talk:
    """One connection's IP packets."""

    def __init__(self, port=40000, first=1000, v6=False):
        self.v6 = v6
        hosts = ("2001:db8::1", "2001:db8::2") if v6 else ("192.0.2.1", "192.0.2.2")
        self.ends = {"in": (hosts[0], port), "out": (hosts[1], 50000)}
        self.next = {"in": first, "out": 7000}

    def send(self, direction, data=b"", flags=ACK, back=0):
        """`back` starts it that many bytes before the next one due."""
        other = "out" if direction == "in" else "in"
        (source, sport), (target, dport) = self.ends[direction], self.ends[other]
        seq = self.next[direction] - back
        self.next[direction] = max(self.next[direction], seq + len(data) + bool(flags & (SYN | FIN)))
        tcp = dpkt.tcp.TCP(
            sport=sport, dport=dport, seq=seq % 2**32, ack=self.next[other] % 2**32, flags=flags, data=data
        )
        tcp.sum = 0xBAD
        hosts = {"src": ip_address(source).packed, "dst": ip_address(target).packed}
        if self.v6:
            hop_by_hop = bytes([6, 0, 1, 4, 0, 0, 0, 0])
            return bytes(dpkt.ip6.IP6(nxt=0, plen=8 + len(tcp), data=hop_by_hop + bytes(tcp), **hosts))
        return bytes(dpkt.ip.IP(p=6, data=tcp, **hosts))

    def hello(self):
        return [self.send("in", flags=SYN), self.send("out", flags=SYN | ACK), self.send("in")]

    def say(self, messages):
        return [self.send(*message) for message in messages]

    def bye(self):
        return [self.send("in", flags=FIN | ACK), self.send("out", flags=FIN | ACK), self.send("in")]

    def whole(self, messages=SESSION):
        return self.hello() + self.say(messages) + self.bye()


def ethernet(packet, tags=b""):
    """Padded to the least length, and with a checksum after it."""
    return (bytes(12) + tags + ether_type(packet) + packet).ljust(60, b"\0") + b"\xfc\xfc\xfc\xfc"


def ether_type(packet):
    return b"\x08\x00" if packet[0] >> 4 == 4 else b"\x86\xdd"


def pcap(packets, link=101, order="<", nano=False, snap=65535):
    """Packet N, counted from 0, is N ticks after START."""
    header = pack(order + "IHHiIII", 0xA1B23C4D if nano else 0xA1B2C3D4, 2, 4, 0, 0, snap, link)
    return header + b"".join(
        pack(order + "IIII", START // 10**9, tick, len(packet[:snap]), len(packet)) + packet[:snap]
        for tick, packet in enumerate(packets)
    )


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    return pack(order + "II", kind, len(body) + 12) + body + pack(order + "I", len(body) + 12)


def section(order="<"):
    return block(0x0A0D0D0A, pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(link, resolution=None, order="<"):
    option = b"" if resolution is None else pack(order + "HHB3x", 9, 1, resolution)
    return block(1, pack(order + "HHI", link, 0, 0) + option, order)


def packet_block(packet, index=0, ticks=0, order="<"):
    head = pack(order + "IIIII", index, *divmod(ticks, 2**32), len(packet), len(packet))
    return block(6, head + packet, order)


def read(data, settings=None):
    """The frames as (direction, bytes), and the warnings."""
    items = list(read_messages(io.BytesIO(data), settings))
    frames = [(item.direction, item.data) for item in items if isinstance(item, Frame)]
    return frames, [str(item) for item in items if isinstance(item, Problem)]


def of_kind(kind, data):
    return [item for item in read_messages(io.BytesIO(data)) if isinstance(item, kind)]
