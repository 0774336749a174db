"""The other side of the trades that a capture shows only one side of."""

from nyxsim.capture.replay.outcome import Outcome, described
from nyxsim.capture.replay.script import Step, decoded, read_logon, takes
from nyxsim.capture.replay.venues import Line, Venue
from nyxsim.engine.orders import Side, Validity
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.replay import Topic
from nyxsim.protocols.session import NO_REPLAY, Logon, Role
from nyxsim.protocols.trading import BadRequest, Details
from nyxsim.textfile import InputError

USER = "CNTRP"


class Counterparty:
    """One dialect's. Its orders never outlive the fill that they are for."""

    def __init__(self, dialect: Dialect, venue: Venue, outcome: Outcome) -> None:
        self._dialect = dialect
        self._venue = venue
        self._outcome = outcome
        self._resting: list[int] = []
        self._greeting = b""
        self._withdrawing = False
        self.line = Line(dialect, self._hear)
        venue.connect(self.line)
        venue.send(self.line, dialect.write_logon(Logon(USER, NO_REPLAY, cancel_on_disconnect=True)))
        message = decoded(dialect, self._greeting)
        if not message or dialect.role(message.layout) is not Role.LOGON:
            raise InputError(f"--counterparty needs the user {USER}: {described(dialect, self._greeting)}")
        answer = read_logon(dialect, self._greeting)
        self._number = answer.last_seq_num if answer else 0

    def supply(self, step: Step) -> None:
        """Trade with the order if it was resting, or rest until `withdraw` if it was the one that took."""
        fill, listing = step.fill, step.cause.listing if step.cause else None
        step.met = True
        if fill is None or listing is None or fill.leg is not None:
            self._outcome.notes["fills that no plain order can supply"] += 1
            return
        instructions = listing.instructions.copy()
        if not takes(fill):
            instructions["validity"] = Validity.IOC
        details = Details(listing.symbol, Side(-fill.side), fill.size, fill.price, instructions)
        try:
            order = self._dialect.replay.counter_order(details, self._number + 1, USER)
        except (BadRequest, LayoutError):
            self._outcome.notes["fills that no plain order can supply"] += 1
            return
        self._number += 1
        self._venue.send(self.line, order)
        self._outcome.notes["orders from the counterparty"] += 1
        if takes(fill):
            self._resting.append(self._number)

    def withdraw(self) -> None:
        if not self._resting:
            return
        self._venue.settle(self.line)
        self._withdrawing = True
        for client_id in self._resting:
            self._number += 1
            self._venue.send(self.line, self._dialect.replay.counter_cancel(client_id, self._number, USER))
        self._resting.clear()
        self._venue.settle(self.line)
        self._withdrawing = False

    def _hear(self, frame: bytes) -> None:
        if not self._greeting:
            self._greeting = frame
            return
        message = None if self._withdrawing else decoded(self._dialect, frame)
        if message and self._dialect.replay.kind(message)[1] is Topic.REFUSAL:
            self._outcome.warn(f"an order of the counterparty was refused: {message}")
