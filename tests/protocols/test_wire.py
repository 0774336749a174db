import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.utp_eu.layouts import WIRE
from nyxsim.protocols.wire import Framer, FramingError, Wire

HEARTBEAT = b"02\x00\x08\0\0\0\n"
UNKNOWN = b"Z2\x00\x07\n\n\n"
FULL_OF_NEWLINES = b"H2\x00\x1c" + b"\n" * 24
HOLDING_A_FRAME = b"M2\x00\x18" + bytes(4) + HEARTBEAT + bytes(7) + b"\n"
FRAMES = [("0", HEARTBEAT), ("H", FULL_OF_NEWLINES), (None, UNKNOWN), ("M", HOLDING_A_FRAME)]
STREAM = b"".join(frame for _, frame in FRAMES)


def take(framer, *chunks):
    for chunk in chunks:
        framer.feed(chunk)
        for layout, frame in framer.frames():
            yield layout and layout.id, frame


def test_a_stream_split_at_any_byte_gives_the_same_frames():
    for at in range(len(STREAM) + 1):
        framer = Framer(WIRE)
        assert list(take(framer, STREAM[:at], STREAM[at:])) == FRAMES
        assert framer.waiting == 0


def test_a_byte_at_a_time():
    assert list(take(Framer(WIRE), *(bytes([byte]) for byte in STREAM))) == FRAMES


@settings(max_examples=40, deadline=None)
@given(ids=st.lists(st.sampled_from(list(WIRE.layouts))), cuts=st.lists(st.integers(0, 600)).map(sorted))
def test_any_messages_cut_anywhere(ids, cuts):
    frames = [(id, WIRE.encode(id)) for id in ids]
    stream = b"".join(frame for _, frame in frames)
    chunks = (stream[start:stop] for start, stop in zip([0, *cuts], [*cuts, None], strict=True))
    assert list(take(Framer(WIRE), *chunks)) == frames


def test_part_of_a_frame_waits():
    framer = Framer(WIRE)
    assert list(take(framer, HEARTBEAT + UNKNOWN[:5])) == [("0", HEARTBEAT)]
    assert (framer.waiting, framer.peek(2)) == (5, b"Z2")


def test_a_frame_put_back_comes_again():
    framer = Framer(WIRE)
    frames = take(framer, STREAM)
    next(frames)
    framer.put_back(next(frames)[1])
    assert list(take(framer, HEARTBEAT)) == [*FRAMES[1:], ("0", HEARTBEAT)]


@pytest.mark.parametrize(
    ("bad", "error"),
    [
        (b"D2\x00\xc7", "bad length: D New Order has 200 bytes, not 199"),
        (b"02\xff\xff", "bad length: 0 Heartbeat has 8 bytes, not 65535"),
        (b"Z2\x00\x00", "bad length: 0 bytes cannot hold a frame"),
        (b"Z2\x00\x04", "bad length: 4 bytes cannot hold a frame"),
        (b"02\x00\x08\n\n\n\r", "bad terminator: the 8-byte frame of type '0' ends in 0x0D, not 0x0A"),
        (b"\x1b2\x00\x05X", r"bad terminator: the 5-byte frame of type '\\x1b' ends in 0x58"),
    ],
)
def test_lost_framing_is_reported_after_the_good_frames_however_split(bad, error):
    stream = HEARTBEAT + bad
    for at in range(len(stream) + 1):
        frames = take(Framer(WIRE), stream[:at], stream[at:])
        assert next(frames) == ("0", HEARTBEAT)
        with pytest.raises(FramingError, match=error):
            next(frames)


def test_another_version_of_a_known_type_is_unknown():
    assert list(take(Framer(WIRE), b"D1\x00\x05\n")) == [(None, b"D1\x00\x05\n")]


def test_without_a_terminator_a_header_alone_is_a_frame():
    frames = [b"\x00\x01\x00\x04", b"\x00\x02\x00\x05X"]
    assert list(take(Framer(Wire([], terminator=None)), *frames)) == [(None, frame) for frame in frames]


def test_a_message_prints_its_filled_fields_safely():
    message = WIRE.decode(WIRE.encode("L", SeqNum=7, Symbol="A\x1b[2J\n", Reserved1=b"\0\xff"))
    assert (message.type, message["SeqNum"]) == ("L", 7)
    assert str(message) == r"L Ask For Quote SeqNum=7 Symbol='A\x1b[2J\n' Reserved1=00ff"


def test_an_unknown_type_is_named():
    with pytest.raises(LayoutError, match="there is no message type 'Z'; there are A l 0 1 D"):
        WIRE.encode("Z")
    with pytest.raises(LayoutError, match="no message type starts with b'Z2'"):
        WIRE.decode(UNKNOWN)
