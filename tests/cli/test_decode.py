import json

import pytest
from typer.testing import CliRunner

from nyxsim.cli import app
from tests.capture.made import EU, LOGON, SESSION, Talk, ack, order, pcap
from tests.cli.process import nyxsim


@pytest.fixture
def capture(tmp_path):
    replace = [
        ("in", EU.encode("G", ClOrdID=3, OrigClOrdID=1)),
        ("out", EU.encode("5", ClOrdID=3, OrderID=503)),
        ("in", EU.encode("F", OrderID=503)),
    ]
    anna = Talk().whole([*SESSION, ("in", order(2)), ("out", ack(2)), *replace])
    other = Talk(40001).whole([("in", EU.encode("A", LogonID="\x1b[2J\x9b")), ("in", order(3))])
    path = tmp_path / "day.pcap"
    path.write_bytes(pcap(anna + other, nano=True))
    return path


def decode(*arguments):
    result = CliRunner().invoke(app, ["decode", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout.splitlines()


def test_readable_output(capture):
    lines = decode(capture)
    assert lines[0] == "2010-03-17T15:00:00.000000000Z #0 utp-eu from 192.0.2.1:40000 to 192.0.2.2:50000"
    assert lines[4].startswith("2010-03-17T15:00:00.000000006Z #0 ANNA out a ")
    assert lines[4].endswith("SeqNum=1 ClOrdID=1 OrderID=501")
    assert lines[-1].endswith("#1 closed by the client")
    assert all(line.isascii() and line.isprintable() for line in lines)


def test_json(capture):
    line = json.loads(decode(capture, "--json")[3])
    assert line.pop("fields")["OrderID"] == 501
    time = "2010-03-17T15:00:00.000000006Z"
    assert line == {"time": time, "stream": 0, "direction": "out", "dialect": "utp-eu", "type": "a"}


@pytest.mark.parametrize(
    ("filters", "types"),
    [
        ("--type D --type F", "DDFD"),
        ("--user ANNA --type D", "DD"),
        ("--order 1", "DaG5F"),
        ("--order 502", "a"),
        ("--user NOBODY", ""),
    ],
)
def test_filters(capture, filters, types):
    assert "".join(json.loads(line)["type"] for line in decode(capture, "--json", *filters.split())) == types


def test_standard_input_and_a_warning():
    result = nyxsim("decode", "-", "--json", input=(LOGON + order(1)[:9]).hex())
    assert (result.returncode, json.loads(result.stdout)["time"]) == (0, None)
    assert (
        result.stderr == "nyxsim: warning: standard input: passed over 9 bytes that are not a whole frame\n"
    )


@pytest.mark.parametrize(
    ("more", "reason"), [((), "cannot be read"), (("--type", "Z"), "no message type 'Z'")]
)
def test_bad_input_exits_2_with_one_line(tmp_path, more, reason):
    result = nyxsim("decode", tmp_path / "absent", *more)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert reason in result.stderr
