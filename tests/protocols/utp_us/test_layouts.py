"""Golden frames, built from the specification's offsets. Each field is full and unlike its neighbours."""

from itertools import pairwise
from pathlib import Path

import pytest

from nyxsim.protocols.layout import Sender
from nyxsim.protocols.utp_us.layouts import WIRE

ROWS = [line.split() for line in Path(__file__).with_name("offsets.txt").read_text().splitlines()]


def test_every_layout_has_a_golden_frame():
    assert [row[0] for row in ROWS] == list(WIRE.layouts)
    assert len(ROWS) == 22


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_golden_frame_both_ways(row):
    id, code, length, *cells = row
    frame, values = bytes.fromhex(code[2:]) + int(length).to_bytes(2), {}
    for (start, kind, name), (stop, *_) in pairwise(cell.split(":") for cell in [*cells, length]):
        places = range(int(start), int(stop))
        if kind in ("c", "s"):
            raw = bytes(33 + place % 90 for place in places)
            values[name] = raw.decode()
        else:
            raw = bytes(128 | place for place in places)
            values[name] = int.from_bytes(raw, signed=kind == "i") if kind in ("u", "i") else raw
        frame += raw
    assert WIRE.decode(frame).fields == {"MsgType": int(code, 16), "Length": int(length), **values}
    assert WIRE.encode(id, **values) == frame


@pytest.mark.parametrize(("sender", "types"), [(Sender.CLIENT, "01ADFG"), (Sender.EXCHANGE, "01ALa6E4582XC")])
def test_who_sends_what(sender, types):
    assert {id[0] for id, layout in WIRE.layouts.items() if sender in layout.sender} == set(types)
