"""Other tools read what the writer writes."""

import struct
import subprocess
from io import BytesIO
from random import Random

from nyxsim.capture.writing import CaptureWriter
from tests.capture.wireshark import tool, tshark

TIME = 1_268_838_000_123_456_789


def test_tshark_and_tcpdump_find_the_bytes_and_nothing_to_warn_of(tmp_path):
    path, long = tmp_path / "written.pcapng", Random(0).randbytes(200_000)
    hosts = [("10.0.0.1", "10.0.0.2"), ("::1", "::1"), ("::1", "::1"), ("10.0.0.1", "::1")]
    with path.open("wb") as file:
        writer = CaptureWriter(file)
        for number, (client, server) in enumerate(hosts):
            stream = writer.open(TIME, (client, 50000), (server, 9001))
            writer.data(TIME, stream, True, b"abc")
            writer.remark(b"passed over")
            writer.data(TIME, stream, False, long)
            writer.close(TIME, stream, by_client=number == 0, reset=number == 3)
    names = ["frame.time_epoch", "tcp.stream", "tcp.srcport", "tcp.payload", "_ws.expert.severity"]
    columns = [f"-e{name}" for name in [*names, "tcp.flags.reset"]]
    rows = [row.split("\t") for row in tshark(path, "-Ytcp", "-Tfields", *columns).splitlines()]

    assert {row[0] for row in rows} == {"1268838000.123456789"}
    for stream in "0123":
        for port, sent in (("50000", b"abc"), ("9001", long)):
            assert bytes.fromhex("".join(row[3] for row in rows if row[1:3] == [stream, port])) == sent
    warning = 0x600000
    warned = [row for row in rows if any(int(level or 0) >= warning for level in row[4].split(","))]
    assert warned == [rows[-1]], "Wireshark warns of any RST"
    assert rows[-1][5] in ("1", "True")
    dumped = subprocess.run([tool("tcpdump"), "-nr", "-"], input=path.read_bytes(), capture_output=True)
    assert len(dumped.stdout.splitlines()) == len(rows)


def test_a_remark_is_a_custom_block():
    file = BytesIO()
    writer = CaptureWriter(file)
    start = file.tell()
    writer.remark(b"hello")
    assert file.getvalue()[start:] == struct.pack("<III8sI", 0x80000BAD, 24, 32473, b"hello", 24)
