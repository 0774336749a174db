import pytest

from tests.capture.made import HEARTBEAT, LOGON, SESSION, Talk, ethernet, order, pcap, read

FRAMES = [LOGON, order(1), order(2)]
BYTES = b"".join(FRAMES)
EXPECTED = [("in", frame) for frame in FRAMES]


def rows(data, form, start=0):
    lines = []
    for at in range(0, len(data), 16):
        row = data[at : at + 16]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)
        halves = f"{row[:8].hex(' ')}  {row[8:].hex(' ')}"
        lines.append(
            form.format(at=start + at, pairs=row.hex(" ", -2), ones=row.hex(" "), halves=halves, text=text)
        )
    return "\n".join(lines) + "\n"


XXD = "{at:08x}: {pairs:39}  {text}"
WIRESHARK = "{at:04x}   {ones:47}   {text}"
FOLLOW = "{at:08X}  {halves:48}   {text}"
DUMPS = {
    "plain": BYTES.hex(),
    "spaced": BYTES.hex(" ").upper(),
    "colons": BYTES.hex(":"),
    "wrapped": BYTES.hex("\n", -30),
    "C": ", ".join(f"0x{byte:02x}" for byte in BYTES),
    "escaped": '"' + "".join(f"\\x{byte:02x}" for byte in BYTES) + '"',
    "xxd": rows(BYTES, XXD),
    "xxd with spaces squeezed": rows(BYTES, "{at:08x}: {pairs} {text}"),
    "xxd in a chat": "```\n$ xxd session.bin\n" + rows(BYTES, "    " + XXD).lstrip() + "```\n",
    "Wireshark": rows(BYTES, WIRESHARK),
    "Wireshark without text": rows(BYTES, "{at:04x}   {ones}"),
    "hexdump -C": rows(BYTES, "{at:08x}  {halves:48}  |{text}|") + f"{len(BYTES):08x}\n",
    "od": rows(BYTES, "{at:07o} {ones}") + f"{len(BYTES):07o}\n",
}


@pytest.mark.parametrize("name", DUMPS)
def test_forms(name):
    assert read(DUMPS[name].encode()) == (EXPECTED, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_as_windows_saves_it(encoding):
    assert read(DUMPS["xxd"].replace("\n", "\r\n").encode(encoding)) == (EXPECTED, [])


@pytest.mark.parametrize("separator", [" ", ""])
def test_one_very_long_line(separator):
    text = separator.join(f"{byte:02x}" for byte in order(1) * 400)
    assert read(text.encode()) == ([("in", order(1))] * 400, [])


def test_a_text_column_that_looks_like_hex():
    assert read(b"0000 30 32 02\n0002 00 08 00 00 00 0a") == ([("in", HEARTBEAT)], [])


def test_a_star_repeats_a_line():
    lines = rows(order(1), XXD).splitlines()
    assert {line[10:] for line in lines[4:12]} == {lines[4][10:]}
    assert read("\n".join([*lines[:5], "*", *lines[12:]]).encode()) == ([("in", order(1))], [])


def test_follow_stream_indents_the_second_end():
    text, sent = "", {"in": 0, "out": 0}
    for direction, data in SESSION:
        text += rows(data, ("    " if direction == "out" else "") + FOLLOW, sent[direction])
        sent[direction] += len(data)
    assert read(text.encode()) == (SESSION, [])
    raw = "\n".join("\t" * (direction == "out") + data.hex() for direction, data in SESSION)
    assert read(raw.encode()) == (SESSION, [])


def test_dumps_of_whole_packets_and_of_a_capture_file():
    packets = Talk().whole()
    assert read("\n".join(rows(ethernet(each), WIRESHARK) for each in packets).encode()) == (SESSION, [])
    assert read("".join(rows(each, "\t0x{at:04x}:  {pairs}") for each in packets).encode()) == (SESSION, [])
    assert read(rows(pcap(packets), XXD).encode()) == (SESSION, [])


def test_a_mistyped_line_is_reported_and_not_bridged():
    lines = DUMPS["xxd"].splitlines()
    lines[5] = lines[5].replace(" 0000", " 00O\xe9", 1)
    frames, warnings = read("\n".join(lines).encode())
    assert frames == [EXPECTED[0], EXPECTED[2]]
    assert warnings[0].startswith("line 6: not whole bytes in hex")
    assert warnings[1] == "line 7: the offsets show that 16 bytes are missing before it"
