import json

import pytest

from nyxsim.capture.framing import Cutter, Loss, Signature
from nyxsim.capture.items import CaptureError, Connected, Frame
from nyxsim.capture.json_lines import format_time, frame_from_json, json_line, parse_time
from nyxsim.exchange import Settings
from tests.capture.made import (
    BINARY,
    HEARTBEAT,
    LOGON,
    SESSION,
    START,
    Talk,
    ack,
    block,
    interface,
    of_kind,
    order,
    packet_block,
    pcap,
    read,
    section,
)  # fmt: skip

LAYOUTS = [
    pytest.param(kind, layout, id=f"{name} {layout.id}")
    for name, kind in BINARY.items()
    for layout in kind.standard_wire.layouts.values()
]


@pytest.mark.parametrize(("kind", "layout"), LAYOUTS)
def test_every_type_is_recognised_and_comes_back_from_json(kind, layout):
    odd = {"s": '"\xff\x1b', "c": "\\", "u": 3, "i": -2}
    values = {
        field.name: odd[field.kind][: field.size] if field.kind == "s" else odd[field.kind]
        for field in layout.fields.values()
        if field.constant is None and not field.condition and field.kind in odd and field.name != "Length"
    }
    data = layout.encode(values)
    (frame,) = of_kind(Frame, data)
    line = json.loads(json_line(frame))
    assert (line["dialect"], line["type"]) == (kind.name, layout.id)
    assert line["direction"] == ("out" if layout.sender.name == "EXCHANGE" else "in")
    assert list(line["fields"]) == list(layout.fields)
    assert values.items() <= line["fields"].items()
    assert frame_from_json(layout, line["fields"]) == data


def test_time_keeps_its_nanoseconds():
    assert format_time(START + 1) == "2010-03-17T15:00:00.000000001Z"
    assert parse_time("2010-03-17T15:00:00.000000001Z") == START + 1


@pytest.mark.parametrize("start", range(4))
def test_direction_is_found_by_content_wherever_the_capture_starts(start):
    data = pcap(Talk().say(SESSION)[start:])
    assert read(data) == (SESSION[start:], [])
    assert [str(item.client) for item in of_kind(Connected, data)] == ["192.0.2.1:40000"]


def test_pickup_in_mid_frame():
    for cut in range(1, 200):
        frames, (warning,) = read(order(1)[cut:] + order(2) + order(3))
        assert frames == [("in", order(2)), ("in", order(3))]
        assert warning == f"passed over {200 - cut} bytes that are not a whole frame"


@pytest.mark.parametrize("size", [1, 3, 7, 199, 5000])
def test_how_bytes_are_split_makes_no_difference(size):
    false_length = b"?2\x01\x00"
    sent = b"junk" + order(1) + order(2) + false_length + order(3) + order(4) + order(5)[:50]
    cutter = Cutter([Signature(kind()) for kind in BINARY.values()])
    pieces = [piece for at in range(0, len(sent), size) for piece in cutter.cut(sent[at : at + size])]
    pieces += cutter.cut(b"", final=True)
    assert [piece[1] for piece in pieces if not isinstance(piece, Loss)] == [order(n) for n in range(1, 5)]
    assert pieces[-1] == Loss("passed over 50 bytes that are not a whole frame")


def test_bare_bytes_may_mix_both_directions():
    assert read(b"".join(data for _, data in SESSION[:4])) == (SESSION[:4], [])
    assert read(LOGON + HEARTBEAT + ack(1))[0] == [("out", LOGON), ("out", HEARTBEAT), ("out", ack(1))]


def test_an_unknown_type_is_shown_whole():
    _, frame = of_kind(Frame, LOGON + b"?2\0\6!\n")
    assert json.loads(json_line(frame))["fields"] == {"Frame": "3f320006210a"}


def recording(header, frame):
    remark = block(0xBAD, bytes(4) + json.dumps(header).encode())
    return section() + remark + interface(101) + packet_block(Talk().send("in", frame))


def test_overridden_layouts_are_followed():
    changed = {"layouts": {"utp-eu": {"S": {"Length": 52}}}}
    settings = Settings.model_validate(changed)
    quote = settings.dialect("utp-eu").wire.encode("S", QuoteID=7)
    assert len(quote) == 52
    assert read(quote, settings) == ([("in", quote)], [])
    assert read(recording({"nyxsim": 1, "settings": changed}, quote)) == ([("in", quote)], [])


@pytest.mark.parametrize(
    ("header", "reason"),
    [({"nyxsim": 2}, "version 1, not 2"), ({"nyxsim": 1, "settings": {"seed": -1}}, "seed")],
)
def test_a_recording_that_cannot_be_followed_is_refused(header, reason):
    with pytest.raises(CaptureError, match=reason):
        read(recording(header, LOGON))
