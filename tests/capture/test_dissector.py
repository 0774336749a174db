"""tshark, with our dissector, reads what `nyxsim decode` reads."""

import json
from itertools import cycle

import construct as cs
import pytest

from nyxsim.capture.dissector import lua_dissector
from nyxsim.capture.writing import CaptureWriter
from nyxsim.exchange import Settings, parse_settings
from nyxsim.protocols.fields import I32, U32, U64, framed, text
from nyxsim.protocols.layout import Layout, Sender
from nyxsim.protocols.wire import Wire
from tests.capture.made import BINARY
from tests.capture.wireshark import as_shown, dissected, samples, tshark
from tests.cli.process import nyxsim

OVERRIDES = "[layouts.utp-eu.x]\nLength = 132\nCumQty = { offset = 120, size = 8 }\n"


@pytest.fixture
def script(tmp_path):
    path = tmp_path / "nyxsim.lua"
    path.write_text(lua_dissector(Settings()))
    return path


def capture(folder, conversations):
    """Each conversation is a port and the segments sent to it."""
    path = folder / "made.pcapng"
    with path.open("wb") as file:
        writer = CaptureWriter(file)
        for number, (port, segments) in enumerate(conversations):
            stream = writer.open(1, ("10.0.0.1", 50000 + number), ("10.0.0.2", port))
            for segment in segments:
                writer.data(1, stream, True, segment)
    return path


def pieces(data, sizes):
    at = 0
    for size in cycle(sizes):
        if at >= len(data):
            return
        yield data[at : (at := at + size)]


def expected(name, wire, frame):
    message = wire.decode(frame)
    return as_shown(name, message.layout, json.loads(json.dumps(message.fields, default=bytes.hex)))


def test_every_layout_on_any_port_however_it_is_cut(tmp_path):
    config, script = tmp_path / "venue.toml", tmp_path / "nyxsim.lua"
    config.write_text(OVERRIDES)
    assert nyxsim("dissector", script, "--config", config).returncode == 0
    settings, conversations, wanted = parse_settings(OVERRIDES), [], []
    ports = [dialect.port for dialect in BINARY.values()]
    for index, name in enumerate(BINARY):
        wire = settings.dialect(name).wire
        frames = [frame for layout in wire.layouts.values() for frame in samples(layout)]
        for port, sizes in ((ports[index], [30_000]), (41234, [1, 2, 5, 300, 61]), (ports[index - 1], [97])):
            conversations.append((port, pieces(b"".join(frames), sizes)))
            wanted += [expected(name, wire, frame) for frame in frames]
    assert dissected(capture(tmp_path, conversations), script) == wanted


def test_info_column_filters_and_stray_bytes(tmp_path, script):
    wire = BINARY["utp-eu"].standard_wire
    order, beat = wire.encode("D", ClOrdID=7, Symbol="A\0B\x1b"), wire.encode("0")
    path = capture(
        tmp_path,
        [(9001, [order + beat, order[-9:] + beat]), (41234, [b"DELETE / SOMETHING\n", b"D", b"ear"])],
    )
    columns = ["-Tfields", "-e_ws.col.Info", "-eutp_eu.ClOrdID"]
    new_order, heartbeat = (f"{id} {wire[id].title}" for id in "D0")
    assert tshark(path, "-X", f"lua_script:{script}", "-Yutp_eu", *columns).splitlines() == [
        f"{new_order} ClOrdID=7 Symbol=A\u2400B?; {heartbeat}; \t7",
        f"[9 bytes that are no known message]; {heartbeat}; \t",
    ]


def test_a_dialect_with_numeric_types_and_no_terminator(tmp_path, monkeypatch):
    def message(id, code, *body):
        header = ["MsgType" / cs.Const(code, cs.Int16ub)]
        return Layout(id, "Sample", Sender.EITHER, framed(header, ["SeqNum" / U32, *body], []))

    layouts = [
        message("D.1", 0x41, "Id" / U64, "Px" / I32),
        message("D.2", 0x142, "Id" / text(4), "Px" / U32),
    ]

    class Numeric:
        name, port, wire = "numeric", 9100, Wire(layouts, terminator=None)

    monkeypatch.setattr("nyxsim.capture.dissector.DIALECTS", {"numeric": Numeric})
    monkeypatch.setattr(Settings, "dialect", lambda *_: Numeric)
    monkeypatch.setattr(Settings, "port", lambda *_: 0)
    script = tmp_path / "numeric.lua"
    script.write_text(lua_dissector(Settings()))
    data = layouts[0].encode({"Id": 2**64 - 1, "Px": -1}) + layouts[1].encode({"Id": "AB", "Px": 2**32 - 1})
    found = dissected(capture(tmp_path, [(41234, pieces(data, [3]))]), script)
    assert [fields[-2:] for _, fields in found] == [
        [("Id_uint64", "18446744073709551615"), ("Px", "-1")],
        [("Id_string", "AB"), ("Px", "4294967295")],
    ]


def test_it_prints_by_default_and_never_overwrites_a_capture(tmp_path, script):
    assert nyxsim("dissector").stdout == script.read_text()
    path = capture(tmp_path, [])
    before, done = path.read_bytes(), nyxsim("dissector", path)
    assert (done.returncode, path.read_bytes()) == (2, before)
    assert "must end in .lua" in done.stderr
