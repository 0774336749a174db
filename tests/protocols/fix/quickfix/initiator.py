"""Building initiator.cpp, and talking to it."""

import subprocess
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from queue import Empty, Queue
from threading import Thread

import pytest

from tests.capture.wireshark import tool, unavailable
from tests.protocols.fix.peer import pairs

_SETTINGS = """
[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
[SESSION]
BeginString=FIX.4.2
SenderCompID=QUICK
TargetCompID=EXCH
SocketConnectHost={host}
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=Y
DataDictionary={dictionary}
ValidateUserDefinedFields=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
CheckLatency=Y
"""


def build(folder):
    compiler, program = tool("g++"), folder / "initiator"
    source = Path(__file__).with_suffix(".cpp")
    # QuickFIX 1.15's headers have exception specifications, which C++17 dropped.
    command = [compiler, "-O0", "-std=c++14", "-w", source, "-o", program, "-lquickfix", "-pthread"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    if "quickfix/Application.h: No such file" in done.stderr:
        unavailable("libquickfix-dev is not installed")
    assert done.returncode == 0, done.stderr
    return program


@contextmanager
def running(program, folder, port, address):
    dictionary = files("nyxsim.protocols.fix") / "dictionaries" / f"{port}.xml"
    settings = folder / "quickfix.cfg"
    settings.write_text(_SETTINGS.format(host=address[0], port=address[1], dictionary=dictionary))
    command = [program, settings, str(dictionary)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        initiator = Initiator(process)
        try:
            initiator.wait_for("logon")
            yield initiator
        finally:
            process.kill()
            initiator.reader.join()


class Initiator:
    def __init__(self, process):
        self._process, self._lines, self._transcript = process, Queue(), []
        self.reader = Thread(target=lambda: list(map(self._lines.put, process.stdout)))
        self.reader.start()

    def tell(self, line):
        print(line, file=self._process.stdin, flush=True)

    def wait_for(self, wanted):
        """What follows the next line that starts with this word. A Reject in either direction fails."""
        while True:
            try:
                line = self._lines.get(timeout=20)
            except Empty:
                pytest.fail(f"no {wanted} after:\n{''.join(self._transcript)}")
            self._transcript.append(line)
            word, _, rest = line.rstrip("\n").partition(" ")
            refused = word == "invalid" or "|35=3|" in rest or "|35=j|" in rest
            assert not refused, "".join(self._transcript)
            if word == wanted:
                return rest

    def reports(self, count):
        return [_tags(self.wait_for("app")) for _ in range(count)]

    def ask(self, request, count=1):
        self.tell(request)
        return self.reports(count)

    def settle(self):
        """Wait until all that the exchange has sent so far is in."""
        self.tell("35=1|112=SETTLED")
        while "|112=SETTLED|" not in self.wait_for("in"):
            pass

    def seen(self, word):
        """Every message so far that came with this word."""
        return [_tags(line.split(" ", 1)[1].strip()) for line in self._transcript if line.split()[0] == word]


def _tags(text):
    return {int(tag): value for tag, value in pairs(text)}
