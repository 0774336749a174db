"""The two things that can be fuzzed: the emulator in this process, and a gateway at an address."""

import secrets
import signal
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from pathlib import Path

from nyxsim.engine.orders import Side
from nyxsim.exchange import Exchange, Operator, Settings, parse_settings
from nyxsim.fuzz.server.audit import Fault
from nyxsim.fuzz.server.cases import TRADERS, WITNESS, Cases
from nyxsim.fuzz.server.links import Link, LocalLink, SocketLink
from nyxsim.fuzz.server.run import Run
from nyxsim.fuzz.server.user import Stage
from nyxsim.fuzz.target import Finding, Outcome, Step
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.fuzzing import Pitch, letters
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import Details, Request, Verb
from nyxsim.textfile import InputError

_VENUE = """
clock = "manual"
sessions.heartbeat_seconds = 0
limits.logon_seconds = 0
markets.arca-options.flash_seconds = 0.5
"""
_RUNS_FOR_A_USER = 200
"""A gateway keeps every user that it has seen, and may have room for few."""
_IDS_FOR_A_RUN = 1000


class Emulator:
    def __init__(self, dialect: str, seconds: float = 5) -> None:
        self._exchange, self._seconds = Exchange(parse_settings(_VENUE)), seconds
        self._dialect = self._exchange.dialects[dialect]
        self._cases = Cases(
            self._dialect, self._dialect.fuzz_guide.scenes, controlled=True, now=self._exchange.timers.now
        )
        self._resting = _resting(self._dialect)

    def case(self, seed: int, number: int) -> list[Step]:
        return self._cases.make(seed, number)

    def run(self, steps: Sequence[Step]) -> Outcome:
        exchange = self._exchange
        connect = partial(LocalLink, exchange, self._dialect.name)
        # Nothing is ever waited for here, and a busy machine must not make a finding.
        stage = Stage(self._dialect, self._dialect.translator(), connect, float("inf"))
        try:
            with _watchdog(self._seconds):
                Run(stage, self._resting, Operator(exchange)).play(steps)
                exchange.reset()
                exchange.flush()
        except Fault as fault:
            finding = fault.finding
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            if Path(place.filename).parent == Path(__file__).parent:
                raise  # A step that cannot be read is no fault of the emulator's.
            signature = f"{type(error).__name__} in {Path(place.filename).name}, {place.name}"
            finding = Finding("crash", signature, f"{error!a:.200} at line {place.lineno}")
        else:
            return Outcome(None, stage.coverage)
        self._exchange = Exchange(exchange.settings)
        return Outcome(finding, stage.coverage, stage.conversation())

    def close(self) -> None:
        """It holds nothing open."""


class RemoteGateway:
    def __init__(
        self,
        dialect: str,
        address: tuple[str, int],
        users: Sequence[str] = (),
        symbols: Sequence[tuple[str, int]] = (),
        seconds: float = 5,
    ) -> None:
        """`users` are the two traders and the witness. Each of `symbols` comes with a price in cents."""
        self._dialect = Settings().dialect(dialect)
        self._address, self._users, self._seconds = address, users, seconds
        self._guide = guide = self._dialect.fuzz_guide()
        scenes = [scene for scene in guide.scenes if not any(pitch.issuer for pitch in scene)]
        if symbols:
            kinds = [
                kind for scene in scenes for pitch in scene for kind in pitch.kinds if "market" not in kind
            ]
            scenes = [[Pitch("", symbol, cents, kinds)] for symbol, cents in symbols]
        self._cases = Cases(self._dialect, scenes, controlled=False)
        self._resting = None if symbols else _resting(self._dialect)
        try:
            for user in users:
                self._dialect.write_logon(Logon(user))
            for scene in range(len(symbols)):
                self._cases.order(scene, 0, -1, Side.BUY, 1, 0)
        except LayoutError as error:
            raise InputError(f"a --user or --symbol does not fit {dialect}: {error}") from None
        self._runs, self._reached = 0, False
        self._names: dict[str, str] = {}
        self._swaps: dict[bytes, bytes] = {}
        self._serial = secrets.randbelow(26**10)

    def case(self, seed: int, number: int) -> list[Step]:
        return self._cases.make(seed, number)

    def run(self, steps: Sequence[Step]) -> Outcome:
        self._renew()
        stage = Stage(self._dialect, self._dialect.translator(), self._connect, self._seconds)
        self._reached = False
        try:
            Run(stage, self._resting, None, self._names, self._adapt).play(steps)
        except Fault as fault:
            self._runs = 0
            if len(stage.links) == 1 and all(inbound for _, inbound, _ in stage.traffic):
                raise InputError(f"{self._where} does not answer a {self._dialect.name} Logon") from None
            return Outcome(fault.finding, stage.coverage, stage.conversation())
        finally:
            for link in stage.links:
                link.hang_up()
            for link in stage.links:
                # Its close says that the user may log on again.
                deadline = time.monotonic() + self._seconds
                while time.monotonic() < deadline and not link.closed and link.read(min(self._seconds, 0.2)):
                    pass
                link.release()
        return Outcome(None, stage.coverage)

    def close(self) -> None:
        """Each run closes its own sockets."""

    @property
    def _where(self) -> str:
        return "{}:{}".format(*self._address)

    def _renew(self) -> None:
        if self._runs % _RUNS_FOR_A_USER == 0:
            users = self._users or [letters(secrets.randbelow(26**5), 5).decode() for _ in range(3)]
            self._names = dict(zip((*TRADERS, WITNESS), users, strict=True))
        self._runs += 1
        self._serial += 1
        self._swaps = self._guide.fresh_names(self._serial) if self._resting else {}

    def _connect(self) -> Link:
        try:
            link = SocketLink(self._address, self._seconds)
        except (OSError, UnicodeError) as error:
            if self._reached:
                raise Fault("crash", "the gateway takes no more connections", str(error)) from None
            raise InputError(f"cannot connect to {self._where}: {error}") from None
        self._reached = True
        return link

    def _adapt(self, frame: bytes) -> bytes:
        """With instruments and client ids that no earlier run has used."""
        return self._cases.forge.moved(frame, self._swaps, self._serial * _IDS_FOR_A_RUN % 10**9)


def _resting(dialect: Dialect) -> tuple[bytes, bytes]:
    pitch, write = dialect.fuzz_guide.quiet, dialect.translator().write
    details = Details(pitch.symbol, Side.BUY, 100, Decimal(pitch.cents) / 100, {})
    return write(Request(Verb.ENTER, 1, details), 0, WITNESS), write(
        Request(Verb.CANCEL, 1, details), 0, WITNESS
    )


@contextmanager
def _watchdog(seconds: float) -> Iterator[None]:
    """Counts processor time. Windows and other threads have no such timer."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def expire(*_: object) -> None:
        raise Fault("hang", "", f"a case took over {seconds} s")

    previous = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
