"""One case: its steps, and the verdict on how the client bore each."""

import select
import socket
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from nyxsim.client_process import ClientProcess
from nyxsim.engine.orders import Order
from nyxsim.fuzz.client.line import POLL_SECONDS, Fault, Line
from nyxsim.fuzz.client.steps import MALFORMED, Act


@dataclass(frozen=True, slots=True)
class Waits:
    """In seconds."""

    connect: float = 30.0
    answer: float = 3.0
    order: float = 0.2


class NeverConnected(Exception):
    pass


class _Left(Exception):
    """The client has gone, as it was entitled to. The case ends with no finding."""


class Trial:
    def __init__(
        self,
        listener: socket.socket,
        line: Line,
        process: ClientProcess | None,
        waits: Waits,
        scales: Sequence[bytes],
    ) -> None:
        self._listener = listener
        self._line = line
        self._venue = line.venue
        self._process = process
        self._waits = waits
        self._scales = scales
        self._started = False
        self._spoilt = False

    def run(self, steps: Sequence[tuple[Act, int]]) -> None:
        """Raises Fault or NeverConnected."""
        try:
            for act, pick in steps:
                if self._arrange(act, pick) or self._perform(act, pick):
                    self._line.coverage["steps", act.value] += 1
                else:
                    self._line.coverage["steps with nothing to act on", act.value] += 1
            self._start()
            self._probe()
        except _Left:
            self._line.coverage["ends", "the client left"] += 1

    def _arrange(self, act: Act, pick: int) -> bool:
        """These last until the case ends. At its start they come before the Logon, and so reach it too."""
        if act is Act.SPLIT:
            self._line.split = pick
        elif act is Act.JOIN:
            self._line.join = True
        elif act is Act.SCALE and self._scales:
            self._line.scale = self._scales[pick % len(self._scales)]
        else:
            return act is Act.LARGE_IDS and self._venue.enlarge_ids(pick)
        return True

    def _perform(self, act: Act, pick: int) -> bool:
        self._start()
        venue, done = self._venue, True
        if act in (Act.FILL, Act.KILL, Act.CLOSE):
            done = self._on_order(
                {Act.FILL: venue.fill, Act.KILL: venue.kill, Act.CLOSE: venue.close}[act], pick
            )
        elif act in (Act.BUST, Act.CORRECT):
            done = venue.amend(pick, bust=act is Act.BUST)
        elif act is Act.RACE:
            done = self._race(pick)
        elif act is Act.DROP:
            self._probe()
            self._drop(pick)
        elif act is Act.DROP_MID_FRAME or act in MALFORMED:
            self._spoil(act, pick)
        elif act is not Act.TEST_REQUEST:
            return False
        self._probe()
        return done

    def _start(self) -> None:
        if not self._started:
            self._started = True
            if not self._line.open and not self._accept(self._waits.connect):
                raise NeverConnected

    def _on_order(self, act: Callable[[Order, int], bool], pick: int) -> bool:
        self._serve(self._venue.orders, self._waits.order)
        orders = self._venue.orders()
        return bool(orders) and act(orders[pick % len(orders)], pick)

    def _race(self, pick: int) -> bool:
        """Fill an order just as its cancel arrives, or now and then its replace."""
        line, filled = self._line, []

        def fill_first(client_id: object, replaces: bool) -> None:
            if replaces and pick % 3:
                return
            for order in self._venue.orders():
                if order.client_id == client_id and self._venue.fill(order, pick // 3):
                    filled.append(order)
                    line.before_cancel = None

        line.before_cancel = fill_first
        self._serve(lambda: filled, self._waits.order)
        line.before_cancel = None
        return bool(filled)

    def _spoil(self, act: Act, pick: int) -> None:
        """Spoil a real report, so that the replay after the drop has a true one under the same number."""
        line, venue = self._line, self._venue
        self._probe()
        if pick % 4 or not venue.amend(pick, bust=True):
            self._on_order((venue.fill, venue.fill, venue.kill)[pick % 3], pick // 3)
        line.collect()
        while line.queue and not line.is_report(line.queue[0]):
            line.write(line.release())
        sent = line.sent
        frame = line.release() if line.queue else line.spare_frame()
        if act is Act.DROP_MID_FRAME:
            line.sent = sent
            line.write(line.spoilt(Act.CUT_FRAME, pick, frame))
        else:
            self._spoilt = True
            line.write(line.spoilt(act, pick, frame))
        self._drop(pick)

    def _drop(self, pick: int) -> None:
        line = self._line
        line.shut()
        if not self._serve(lambda: not line.open, self._waits.answer):
            raise self._hang(f"It had not closed its end {self._waits.answer:g} s after the exchange did.")
        if orders := self._venue.orders():  # Something for the replay.
            self._venue.fill(orders[pick % len(orders)], pick)
        if self._accept(self._waits.answer):
            return
        self._check_alive()
        if self._spoilt or (self._process and self._process.status == 0):
            raise _Left
        raise Fault("no reconnect", "", f"It had not come back {self._waits.answer:g} s after a drop.")

    def _probe(self) -> None:
        """A client answers in order, so its Heartbeat shows that it has read all that went before."""
        line, heard = self._line, self._line.heartbeats
        line.probe()
        sent = line.sent
        if self._serve(lambda: line.heartbeats > heard, self._waits.answer):
            line.confirm(sent)
            line.flush()  # Answers to what came with the Heartbeat, or the next step would depend on timing.
            return
        if line.open:
            detail = f"It did not answer a Test Request within {self._waits.answer:g} s."
            line.shut()
            if not self._serve(lambda: not line.open, self._waits.answer):
                raise self._hang(f"{detail} Nor did it notice the connection close.")
            raise Fault("missed heartbeat", "", detail)
        raise self._hung_up()

    def _hung_up(self) -> Exception:
        # A dying process closes its socket a moment before it has a status.
        self._knocked(self._waits.answer)
        self._check_alive()
        if self._spoilt:
            return _Left()
        return Fault("hung up", "", "It closed the connection, though all that it was sent was legal.")

    def _hang(self, detail: str) -> Fault:
        self._check_alive()
        return Fault("hang", self._level, detail)

    def _check_alive(self) -> None:
        if self._process and (status := self._process.status):
            how = f"signal {-status}" if status < 0 else f"status {status}"
            raise Fault("crash", f"{how}, {self._level}", f"It ended with {how}.")

    @property
    def _level(self) -> str:
        return "after a malformed frame" if self._spoilt else "on legal traffic"

    def _knocked(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not select.select([self._listener], [], [], POLL_SECONDS)[0]:
            if time.monotonic() > deadline or (self._process and self._process.status is not None):
                return False
        return True

    def _accept(self, seconds: float) -> bool:
        line, deadline = self._line, time.monotonic() + seconds
        while time.monotonic() < deadline and self._knocked(deadline - time.monotonic()):
            try:
                line.attach(self._listener.accept()[0])
            except (BlockingIOError, ConnectionError):
                continue
            if self._serve(lambda: line.logged_on, self._waits.answer):
                line.flush()
                return True
            if line.open:
                raise Fault("hang", "no Logon", f"It sent no whole Logon in {self._waits.answer:g} s.")
        return False

    def _serve(self, done: Callable[[], object], seconds: float) -> bool:
        """Be an honest exchange until `done`, the end of the connection, or the end of the time."""
        deadline = time.monotonic() + seconds
        while not done():
            if not self._line.open or time.monotonic() > deadline:
                return False
            self._line.flush()
            self._line.listen()
        return True
