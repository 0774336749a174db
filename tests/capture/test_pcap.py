import gzip
import tracemalloc
from contextlib import suppress
from random import Random
from struct import pack

import pytest

from nyxsim.capture.items import CaptureError, Frame, Remark
from nyxsim.capture.json_lines import json_line
from nyxsim.capture.text_lines import text_line
from tests.capture.made import (
    SESSION,
    START,
    Talk,
    block,
    ether_type,
    ethernet,
    interface,
    of_kind,
    packet_block,
    pcap,
    read,
    section,
)  # fmt: skip

LINKS = {
    "ethernet": (1, ethernet),
    "vlan": (1, lambda ip: ethernet(ip, b"\x81\x00\x00\x05")),
    "two vlans": (1, lambda ip: ethernet(ip, b"\x88\xa8\x00\x05\x81\x00\x00\x06")),
    "cooked": (113, lambda ip: bytes(14) + ether_type(ip) + ip),
    "cooked v2": (276, lambda ip: ether_type(ip) + bytes(18) + ip),
    "loopback": (0, lambda ip: pack("<I", 2 if ip[0] >> 4 == 4 else 30) + ip),
    "big-endian loopback": (108, lambda ip: pack(">I", 2 if ip[0] >> 4 == 4 else 24) + ip),
    "raw": (101, bytes),
}


def pcapng(packets):
    return section() + interface(101) + b"".join(map(packet_block, packets))


@pytest.mark.parametrize("v6", [False, True])
@pytest.mark.parametrize("name", LINKS)
def test_link_types(name, v6):
    link, wrap = LINKS[name]
    assert read(pcap(map(wrap, Talk(v6=v6).whole()), link)) == (SESSION, [])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("nano", "tick"), [(False, 1000), (True, 1)])
def test_byte_orders_and_resolutions(order, nano, tick):
    frames = of_kind(Frame, gzip.compress(pcap(Talk().whole(), order=order, nano=nano)))
    assert [frame.time for frame in frames] == [START + n * tick for n in range(3, 8)]


@pytest.mark.parametrize(("first", "second"), ["<>", "><"])
def test_pcapng_interfaces_sections_and_blocks(first, second):
    a, b, c, d, e = Talk().say(SESSION)
    data = b"".join([
        section(first), interface(101, order=first), interface(1, 9, first),
        packet_block(a, 0, START // 1000 + 1, first),
        packet_block(ethernet(b), 1, START + 1001, first),
        block(0xBAD, pack(first + "I", 77) + b"note", first), block(5, bytes(12), first),
        section(second), interface(101, 0x80 | 10, second),
        packet_block(c, 0, START // 10**9 * 1024 + 512, second),
        block(3, pack(second + "I", len(d)) + d, second),
        block(2, pack(second + "HHIIII", 0, 3, 0, 1024, len(e), len(e)) + e, second),
    ])  # fmt: skip
    assert read(data) == (SESSION, [])
    half = START + 500_000_000
    assert [frame.time for frame in of_kind(Frame, data)] == [START + 1000, START + 1001, half, half, 10**9]
    assert of_kind(Remark, data) == [Remark(77, b"note")]


@pytest.mark.parametrize("make", [pcap, pcapng])
def test_a_capture_cut_short_gives_all_that_is_whole(make):
    packets = Talk().say(SESSION)
    for size in range(len(make(packets[:4])) + 1, len(make(packets))):
        frames, (warning,) = read(make(packets)[:size])
        assert frames == SESSION[:4]
        assert f"byte {len(make(packets[:4]))}, after packet 4: the capture is cut short" in warning


def test_gzip_cut_short():
    assert read(gzip.compress(pcap(Talk().whole()))[:-6]) == (SESSION, ["the gzip data is cut short"])


@pytest.mark.parametrize("size", [2**24 - 4, 2**32 - 4])
def test_a_length_field_causes_no_large_allocation(size):
    packets = Talk().say(SESSION)
    for data in (pcap(packets) + pack("<IIII", 0, 0, size, size), pcapng(packets) + pack("<III", 6, size, 0)):
        tracemalloc.start()
        frames, warnings = read(data)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (frames, len(warnings)) == (SESSION, 1)
        assert peak < 2**22


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "it is empty"),
        (pcap([])[:10], "cut short"),
        (section()[:20], "cut short"),
        (pcap([b"x"], link=253), r"link type 253 \(netlink\) is not supported"),
        (b"Dear Sir,\n", "no trading traffic"),
        (b"\x1f\x8b\x08\0" + b"\xff" * 30, "gzip data is damaged"),
    ],
)
def test_what_cannot_be_read_is_refused(data, reason):
    with pytest.raises(CaptureError, match=reason):
        read(data)


def test_one_unsupported_interface_does_not_hide_the_others():
    frames, (warning,) = read(pcapng(Talk().say(SESSION)) + interface(105) + packet_block(b"x", 1))
    assert frames == SESSION
    assert warning.startswith("1 of 6 packets: link type 105")


def test_no_trading_traffic():
    data = pcap(Talk().whole([("in", b"GET / HTTP/1.0\r\n\r\n")]))
    assert read(data) == ([], ["no trading traffic in 7 packets and 1 TCP stream"])


@pytest.mark.parametrize("make", [pcap, pcapng])
def test_damage_is_never_a_crash_or_a_control_character(make):
    random, whole, lines = Random(1), make(Talk().whole() + Talk(v6=True).whole()), []
    for _ in range(300):
        data = bytearray(whole)
        for _ in range(4):
            data[random.randrange(len(data))] = random.randrange(256)
        with suppress(CaptureError):
            lines += [show(frame) for frame in of_kind(Frame, data) for show in (text_line, json_line)]
    assert lines
    assert all(line.isascii() and line.isprintable() for line in lines)
