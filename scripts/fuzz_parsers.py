"""Coverage-guided fuzzing of nyxsim's parsers. It needs atheris, from the `fuzz` extra.

Any exception is a find, except the one that a parser raises to refuse its input. The exit status is 1 with a
find, whose input is saved; --repeat runs one again, and needs no atheris.
"""

import argparse
import contextlib
import gzip
import io
import json
import re
import struct
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

if "--engine" in sys.argv:
    import atheris

    importing = atheris.instrument_imports(include=["nyxsim"])
else:
    importing = contextlib.nullcontext()

with importing:
    from nyxsim.capture import exact
    from nyxsim.capture.encode import encode_capture
    from nyxsim.capture.items import Connected, Data, Disconnected, Frame, Gap, Problem, Remark
    from nyxsim.capture.json_lines import frame_from_json, json_line
    from nyxsim.capture.messages import read_messages
    from nyxsim.capture.streams import read_streams
    from nyxsim.capture.text_lines import event_line, text_line
    from nyxsim.exchange import Settings
    from nyxsim.protocols.dialects import DIALECTS
    from nyxsim.protocols.fix.framing import seal
    from nyxsim.protocols.fix.layouts import ARCA_WIRE
    from nyxsim.protocols.layout import LayoutError
    from nyxsim.protocols.wire import FramingError
    from nyxsim.textfile import InputError, decode_text

CAPTURES = [path.read_bytes() for path in sorted((Path(__file__).parents[1] / "captures").glob("*.pcapng"))]
WIRES = [dialect().wire for dialect in DIALECTS.values() if dialect.standard_wire.binary]
FIX_BODIES = [
    "35=A|49=ANNA|56=ARCA|34=1|52=20100317-15:00:00|98=0|108=30|95=3|96=0|1|",
    "35=D|49=ANNA|56=X|34=2|11=1|55=FR0000120271|54=1|38=100|40=2|44=10.5|",
    "35=AB|49=ANNA|56=ARCA|34=3|11=2|555=2|600=XYZ|624=1|600=XYZ|624=2|386=1|336=P1|",
]
SETTINGS = Settings()
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1,
    2**31,
    2**63 - 1,
    10**30,
    0.5,
    1e308,
    float("nan"),
    "",
    "x",
    "\ud800",
    "\x1b",
]
ODD_VALUES += ["1e999", "-1", "x" * 300, [], [[]], {}, {"": None}, "open", "close", "control", *DIALECTS]


def framers(data):
    """How the bytes are split makes no difference."""

    def cut(wire, size):
        framer, frames = wire.framer(), []
        try:
            for start in range(1, len(data), size):
                framer.feed(data[start : start + size])
                frames.extend(frame for _, frame in framer.frames())
        except FramingError:
            return frames, "lost"
        return frames, framer.waiting

    for wire in WIRES if data else ():
        assert cut(wire, len(data)) == cut(wire, data[0] + 1)


def codecs(data):
    """What decodes is safe to print, and decodes the same once encoded."""
    for wire in WIRES:
        try:
            message = wire.decode(data)
            assert str(message).isprintable()
            again = message.layout.encode(message.fields)
        except LayoutError:
            continue
        assert wire.decode(again) == message


def capture(data):
    """All that `nyxsim decode` does, whatever the format."""
    with contextlib.suppress(InputError):
        for item in read_messages(io.BytesIO(data)):
            if isinstance(item, Frame):
                assert text_line(item).isprintable()
                fields = json.loads(json_line(item))["fields"]
                if item.layout:
                    with contextlib.suppress(LayoutError):
                        frame_from_json(item.layout, fields)
            elif isinstance(item, Connected | Disconnected):
                assert event_line(item).isprintable()
            elif isinstance(item, Problem):
                assert str(item).isprintable()


def fix(data):
    """The bytes as they are, and in an envelope, since few changes leave a CheckSum right."""
    sealed = seal(data.decode("latin-1"))
    stream, cuts = data + sealed, []
    for size in (len(stream), sum(data[-1:]) + 1):
        framer = ARCA_WIRE.framer()
        cuts.append([])
        for start in range(0, len(stream), size):
            framer.feed(stream[start : start + size])
            cuts[-1].extend(framer.frames())
    assert cuts[0] == cuts[1]
    for layout, frame in cuts[0]:
        if layout:
            assert str(ARCA_WIRE.message(layout, frame)).isprintable()
            with contextlib.suppress(LayoutError):
                layout.parse(frame)
    capture(stream)
    capture(sealed.replace(b"\x01", b"|"))


def tcp(data):
    """In whatever order segments come, each byte is given at its own offset. Three bytes make a segment."""
    first, truth = 2**32 - 100, bytes(range(256)) * 2

    def packet(offset, flags, payload=b""):
        header = struct.pack("!HHIIBBH4x", 50000, 9, (first + offset) % 2**32, 0, 0x50, flags, 0xFFFF)
        ip = struct.pack("!BxH5xB2x", 0x45, 40 + len(payload), 6) + bytes([127, 0, 0, 1, 127, 0, 0, 2])
        return ip + header + payload

    packets = [packet(-1, 0x02)]
    for offset, size, flags in zip(data[::3], data[1::3], data[2::3], strict=False):
        packets.append(packet(offset, 0x10 | flags & 0x0D, truth[offset : offset + size]))
    at = 0
    for item in read_streams(io.BytesIO(_pcap(packets, link=101))):
        if isinstance(item, Gap) and item.stream == 0:
            at += item.size
        elif isinstance(item, Data) and item.stream == 0:
            assert item.data == truth[at : at + len(item.data)]
            at += len(item.data)


def notes(data):
    """The first byte picks a recording, and each three after it put an odd value somewhere in its notes."""
    items = list(read_streams(io.BytesIO(CAPTURES[sum(data[:1]) % len(CAPTURES)])))
    remarks = [item for item in items if isinstance(item, Remark)]
    for which, where, what in zip(data[1::3], data[2::3], data[3::3], strict=False):
        remark = remarks[which % len(remarks)]
        note = exact.read_note(remark)
        if places := list(_places(note)):
            parent, key = places[where % len(places)]
            if what < 240:
                parent[key] = ODD_VALUES[what % len(ODD_VALUES)]
            else:
                del parent[key]
            remark.data = json.dumps(note).encode()
    with contextlib.suppress(InputError):
        for _ in exact.play(items):
            pass


def json_lines(data):
    """What `nyxsim encode` accepts, it writes as a capture that can be read."""
    try:
        written = encode_capture(decode_text(data, "input"), "input", SETTINGS)
    except InputError:
        return
    assert next(read_streams(io.BytesIO(written)))


def _places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def _pcap(packets, link=1):
    head = struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 0xFFFF, link)
    return head + b"".join(struct.pack("<4I", 1, 0, len(each), len(each)) + each for each in packets)


def _packets(pcapng):
    at = 0
    while at < len(pcapng):
        kind, length = struct.unpack_from("<II", pcapng, at)
        if kind == 6:
            yield pcapng[at + 28 :][: struct.unpack_from("<I", pcapng, at + 20)[0]]
        at += length


def _dumps(data):
    rows = [f"{at:08x}  {data[at : at + 16].hex(' ')}\n" for at in range(0, len(data), 16)]
    yield from (data, data.hex().encode(), "".join(rows).encode(), "".join(rows).encode("utf-16"))
    yield "".join([rows[0], "*\n", *rows[3:]]).encode()


def seeds(target):
    if target == "fix":
        bodies = [body.replace("|", "\x01") for body in FIX_BODIES]
        yield from (*map(str.encode, bodies), *map(seal, bodies))
        return
    for index, file in enumerate(CAPTURES):
        frames = [item for item in read_messages(io.BytesIO(file)) if isinstance(item, Frame)]
        stream, packets = b"".join(frame.data for frame in frames[:8]), list(_packets(file))
        yield from {
            "framers": [b"\7" + stream],
            "codecs": [frame.data for frame in frames],
            "pcap": [_pcap(packets[:12]), _pcap([each[14:] for each in packets[:12]], link=101)],
            "pcapng": [file, encode_capture(json_line(frames[-1]), "", SETTINGS), gzip.compress(file[:3000])],
            "hexdump": [*_dumps(stream), *_dumps(packets[3])],
            "tcp": [bytes([index, 40, 0, 0, 30, 0, 90, 9, 1])],
            "notes": [bytes([index, index, 1, 0])],
            "json-lines": [json_line(frame).encode() for frame in frames],
        }[target]


TARGETS = {
    "framers": framers,
    "codecs": codecs,
    "pcap": capture,
    "pcapng": capture,
    "hexdump": capture,
    "fix": fix,
    "tcp": tcp,
    "notes": notes,
    "json-lines": json_lines,
}


def fuzz(target, seconds, out):
    """Whether it found nothing. Each target has a process of its own, since libFuzzer exits when done."""
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds(target)):
            Path(corpus, str(number)).write_bytes(seed)
        flags = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={out / target}-"]
        if target == "notes":
            flags.append("-max_len=10")
        command = [sys.executable, __file__, "--engine", target, corpus, *flags]
        run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    log = run.stdout.decode(errors="replace")
    if run.returncode:
        print(f"{target}: FOUND", *log.splitlines()[-40:], sep="\n  ", flush=True)
    else:
        print(f"{target}:", *re.findall(r"Done \d+ runs.*", log), flush=True)
    return not run.returncode


def main():
    if sys.argv[1:2] == ["--engine"]:
        atheris.Setup([sys.argv[0], *sys.argv[3:]], atheris.instrument_func(TARGETS[sys.argv[2]]))
        atheris.Fuzz()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"{', '.join(TARGETS)}; default: all")
    parser.add_argument("--seconds", type=int, default=30, help="for each target")
    parser.add_argument("--out", type=Path, default=Path("findings"), help="where finds are saved")
    parser.add_argument("--repeat", type=Path, metavar="FILE", help="give one target this input")
    given = parser.parse_args()
    if unknown := [name for name in given.targets if name not in TARGETS]:
        parser.error(f"there is no target {unknown[0]}; there are {', '.join(TARGETS)}")
    if given.seconds < 1:
        parser.error("--seconds takes 1 or more")
    if given.repeat:
        if len(given.targets) != 1 or not given.repeat.is_file():
            parser.error("--repeat takes a file, and one target")
        TARGETS[given.targets[0]](given.repeat.read_bytes())
        return 0
    if not find_spec("atheris"):
        parser.error("atheris is missing: pip install -e '.[fuzz]'")
    given.out.mkdir(parents=True, exist_ok=True)
    clean = [fuzz(name, given.seconds, given.out) for name in given.targets or TARGETS]
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
