"""A client as the target of a campaign."""

import os
import re
import socket
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from nyxsim.client_process import ClientProcess
from nyxsim.exchange import Settings
from nyxsim.fuzz.client.binary_line import BinaryLine
from nyxsim.fuzz.client.fix_line import FixLine
from nyxsim.fuzz.client.line import Fault, Line
from nyxsim.fuzz.client.steps import Act, Level, make_steps
from nyxsim.fuzz.client.trial import NeverConnected, Trial, Waits
from nyxsim.fuzz.client.venue import Venue
from nyxsim.fuzz.target import Finding, Outcome, Step
from nyxsim.textfile import InputError

HOST = "127.0.0.1"


@dataclass(frozen=True, slots=True)
class Plan:
    command: str | None = None
    """None if the user runs the client."""
    level: Level | None = None
    waits: Waits = field(default_factory=Waits)
    settings: Settings = field(default_factory=Settings)


class ClientTarget:
    """A client that we start gets a new exchange for each case. One that the user runs keeps its own."""

    def __init__(self, plan: Plan, dialect: str, port: int = 0) -> None:
        self._plan = plan
        self._dialect = dialect
        self._scales = Venue(Settings(layouts=plan.settings.layouts), dialect).scales()
        self._line = self._new_line()
        try:
            self._listener = socket.create_server((HOST, port))
        except OSError as error:
            why = os.strerror(error.errno or 0).lower()
            raise InputError(f"cannot listen on {HOST}:{port}: {why}. Choose another --port") from None
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]

    def case(self, seed: int, number: int) -> list[Step]:
        return make_steps(seed, number, self._plan.level)

    def run(self, steps: Sequence[Step]) -> Outcome:
        acts, process = [(Act(act), abs(int(pick))) for act, pick in steps], None
        if self._plan.command is not None:
            self._turn_away_stragglers()
            self._line = self._new_line()
            process = ClientProcess(self._plan.command, HOST, self.port, self._dialect)
        line, finding, absence = self._line, None, ""
        line.begin_case()
        try:
            Trial(self._listener, line, process, self._plan.waits, self._scales).run(acts)
        except Fault as fault:
            finding = fault.finding
        except NeverConnected:
            absence = self._absence(process)
        finally:
            tail = process.end() if process else ""
            # A client that the user runs is dropped too, so that each capture starts with a Logon.
            line.close()
        if absence:
            raise InputError(f"{absence}. Its standard error ends:\n{tail}" if tail else absence)
        return Outcome(finding and _with_tail(finding, tail), line.coverage, line.conversation)

    def close(self) -> None:
        self._line.close()
        self._listener.close()

    def _new_line(self) -> Line:
        venue = Venue(self._plan.settings, self._dialect)
        return (BinaryLine if venue.dialect.wire.binary else FixLine)(venue, self._plan.waits.answer)

    def _turn_away_stragglers(self) -> None:
        """The last case's client may have been connecting again when it was ended."""
        with suppress(OSError):
            while True:
                self._listener.accept()[0].close()

    def _absence(self, process: ClientProcess | None) -> str:
        where = f"{self._dialect} at {HOST}:{self.port}"
        if process and process.status is not None:
            return f"the client ended with status {process.status} before it logged on to {where}"
        return f"no client logged on to {where} within {self._plan.waits.connect:g} s (--connect-timeout)"


class Lent:
    """A target that outlives its borrower, so that the port stays open from the search to the shrinking."""

    def __init__(self, target: ClientTarget, dialect: str) -> None:
        self.case, self.run = target.case, target.run

    def close(self) -> None:
        """Its owner does."""


def _with_tail(finding: Finding, tail: str) -> Finding:
    if not tail:
        return finding
    signature = finding.signature
    # The name of an exception tells crashes apart, and unlike its text holds no id.
    if finding.kind == "crash" and (names := re.findall(r"\b\w*(?:Error|Exception)\b|\b\w+\.error\b", tail)):
        signature = f"{names[-1]}, {signature}"
    return Finding(finding.kind, signature, f"{finding.detail}\nIts standard error ends:\n{tail}")
