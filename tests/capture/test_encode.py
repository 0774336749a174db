"""`nyxsim encode` undoes `nyxsim decode --json`."""

import json
from io import BytesIO

import pytest

from nyxsim.capture.encode import encode_capture
from nyxsim.capture.items import Frame
from nyxsim.capture.json_lines import json_line
from nyxsim.capture.messages import read_messages
from nyxsim.exchange import Settings
from nyxsim.protocols.layout import Sender
from nyxsim.textfile import InputError
from tests.capture.made import BINARY
from tests.capture.wireshark import samples
from tests.cli.process import nyxsim

LOGON = {"direction": "in", "dialect": "utp-eu", "type": "A", "fields": {"LogonID": "ALICE"}}


def encoded(*lines):
    text = "\n".join(line if isinstance(line, str) else json.dumps(line) for line in lines)
    return encode_capture(text, "edited", Settings())


def frames(capture):
    return [item for item in read_messages(BytesIO(capture)) if isinstance(item, Frame)]


def test_every_layout_comes_back_as_the_same_line():
    """The streams have gaps between their numbers, and the highest speaks first."""
    lines = []
    for index, kind in enumerate(BINARY.values()):
        dialect, stream = kind(), 2 * (len(BINARY) - index)
        for layout in dialect.wire.layouts.values():
            direction = "in" if Sender.CLIENT in layout.sender else "out"
            for data in samples(layout):
                time = 1_268_838_000_123_456_789 + len(lines)
                lines.append(json_line(Frame(time, stream, direction, dialect, layout, data, None)))
    assert [json_line(frame) for frame in frames(encoded(*lines))] == lines


def test_what_is_left_out_is_unfilled_and_an_unknown_type_is_kept():
    unknown = {"type": None, "fields": {"Frame": "7e32 0006 00 0a"}}
    logon, other = frames(encoded(LOGON | {"time": "1970-01-01T00:00:01.5Z"}, "", LOGON | unknown))
    assert logon.data == b"A2\0\x18" + bytes(4) + b"ALICE" + bytes(10) + b"\n"
    assert (other.time, other.stream, other.data) == (1_500_000_000, 0, b"~2\0\6\0\n")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("{", "not one JSON object, at column 2"),
        ("[]", "not a JSON object"),
        pytest.param("[" * 100_000, "nested too deeply", id="nested"),
        ('{"stream": 0, "stream": 1}', "stream is given twice"),
        ("{}", "direction must be one of .* missing"),
        ({"feilds\x1b": {}}, r"there is no key feilds\\x1b"),
        ({"time": 5}, "time must be null or like"),
        ({"time": "2010-13-01T00:00:00Z"}, "time '2010-13"),
        ({"time": "1969-01-01T00:00:00Z"}, "time .* is outside"),
        ({"stream": -1}, "stream must be a whole number"),
        ({"stream": 10**12}, "stream 1000000000000 leaves more than"),
        ({"dialect": ["x"]}, "dialect must be one of"),
        ({"dialect": "arcadirect", "type": "0.1", "fields": {}}, "stream 0 has the dialect utp-eu on line 1"),
        ({"type": 0}, 'type must be one of .*"0".*, not 0'),
        ({"type": None}, "a line whose type is null has the one field Frame"),
        ({"fields": []}, "fields must be an object"),
        ({"fields": {"Logon": "X"}}, "A has no field Logon"),
        ({"fields": {"LogonID": "X" * 12}}, "LogonID takes up to 11"),
        ({"fields": {"LastSeqNum": True}}, "LastSeqNum cannot be true"),
        ({"fields": {"LastSeqNum": 1.5}}, "LastSeqNum takes a whole number"),
        ({"fields": {"Length": 5}}, "Length of A is always 24"),
    ],
)
def test_a_mistake_names_its_line_and_field(line, said):
    with pytest.raises(InputError, match=f"^edited: line 3: {said}"):
        encoded(LOGON, "", line if isinstance(line, str) else LOGON | line)


def test_the_command_takes_any_encoding_and_a_mistake_leaves_the_output_alone(tmp_path):
    source, out = tmp_path / "lines.jsonl", tmp_path / "out.pcapng"
    source.write_bytes(f"{json.dumps(LOGON)}\r\n".encode("utf-16"))
    with source.open("rb") as piped:
        assert nyxsim("encode", "-", "--out", out, stdin=piped).returncode == 0
    source.write_text(json.dumps(LOGON) + "\nnonsense\n")
    done = nyxsim("encode", source, "--out", out)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert out.read_bytes() == encoded(LOGON)
    assert sorted(tmp_path.iterdir()) == [source, out]
