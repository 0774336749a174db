import io
from random import Random

import pytest

from nyxsim.capture import tcp
from nyxsim.capture.items import Closed, Data, Disconnected, Frame, Gap
from nyxsim.capture.streams import read_streams
from tests.capture.made import LOGON, RST, SESSION, Talk, ack, of_kind, order, pcap, read

ORDERS = [("in", order(n)) for n in range(1, 5)]
PLACE = "stream 0, from 192.0.2.1:40000"


@pytest.mark.parametrize("first", [1000, 2**31 - 700, 2**32 - 700])
def test_reordering_retransmission_overlap_and_wrap(first):
    for seed in range(20):
        random, talk = Random(seed), Talk(first=first)
        sent, packets, hello, at = random.randbytes(1500), [], talk.hello(), 0
        while at < len(sent):
            back, size = random.randint(0, min(at, 50)), random.randint(1, 200)
            packets += [talk.send("in", sent[at - back : at + size], back=back)] * random.randint(1, 2)
            at += size
        packets += talk.bye()
        random.shuffle(packets)
        _, *middle, last = read_streams(io.BytesIO(pcap(hello * 2 + packets)))
        assert b"".join(item.data for item in middle) == sent
        assert isinstance(last, Closed)


def test_a_missing_segment_is_reported_and_not_bridged():
    """The two halves that are left would make one well-formed order."""
    talk, sent = Talk(), b"".join(data for _, data in ORDERS)
    hello = talk.hello()
    before, _, after = (talk.send("in", part) for part in (sent[:300], sent[300:500], sent[500:]))
    frames, warnings = read(pcap([*hello, before, after]))
    assert frames == [ORDERS[0], ORDERS[3]]
    assert warnings[0] == f"packet 5, {PLACE}: 200 bytes are missing from the capture before it"
    assert all("passed over 100 bytes" in warning for warning in warnings[1:])


@pytest.mark.parametrize("proof", [Talk.bye, lambda talk: [talk.send("out", ack(1))]])
def test_a_missing_last_segment_is_reported(proof):
    talk = Talk()
    _, (warning,) = read(pcap(talk.hello() + talk.say(ORDERS)[:-1] + proof(talk)))
    assert f"{PLACE}: 200 bytes are missing" in warning


def test_a_packet_cut_by_the_snap_length():
    frames, warnings = read(pcap(Talk().whole(), snap=140))
    assert frames == SESSION[:2] + SESSION[3:]
    assert warnings[0] == f"packet 6, {PLACE}: 100 bytes were cut off by the snap length"


def test_a_snap_length_that_leaves_no_frame_is_named():
    assert "snap length" in read(pcap(Talk().whole(), snap=44))[1][0]
    assert read(pcap(Talk().whole(), snap=30))[1][0].startswith("packet 1: the packet is cut by the snap")


@pytest.mark.parametrize(("limit", "value"), [("MOST_HELD", 100), ("PATIENCE", 0)])
def test_a_hole_is_not_waited_for_without_end(monkeypatch, limit, value):
    monkeypatch.setattr(tcp, limit, value)
    talk = Talk()
    packets = talk.hello() + talk.say(ORDERS[:2])[1:] + talk.say([("out", ack(1)), ("out", ack(2))])
    _, *items = read_streams(io.BytesIO(pcap(packets)))
    assert [type(item) for item in items].count(Gap) == 1
    assert (type(items[-1]), items[-1].data) == (Data, ack(2))


def test_bytes_from_before_the_start_are_not_dropped_in_silence():
    first, second = Talk().say(ORDERS[:2])
    frames, (warning,) = read(pcap([second, first]))
    assert frames == ORDERS[1:2]
    assert "200 bytes from before" in warning


def test_ports_used_again_make_a_new_stream():
    reset, packets = Talk(first=5), Talk().whole([("in", LOGON)])
    packets += reset.hello() + reset.say([("in", LOGON)]) + [reset.send("out", flags=RST)]
    for first in (90_000, 70):
        unclosed = Talk(first=first)
        packets += unclosed.hello() + unclosed.say([("in", LOGON)])
    assert [frame.stream for frame in of_kind(Frame, pcap(packets))] == [0, 1, 2, 3]
    assert [item.direction for item in of_kind(Disconnected, pcap(packets))][:2] == ["in", "out"]
