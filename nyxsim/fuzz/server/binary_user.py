"""A user on a binary port."""

from functools import lru_cache

from nyxsim.fuzz.server.audit import Fault
from nyxsim.fuzz.server.mutations import id_fields, number_in, with_number
from nyxsim.fuzz.server.user import Line, Stage, User
from nyxsim.fuzz.target import Step
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Field, Layout, Sender
from nyxsim.protocols.replay import Topic
from nyxsim.protocols.session import NO_REPLAY, Logon, LogonRefused, Role
from nyxsim.protocols.wire import Message


class BinaryUser(User):
    def __init__(self, stage: Stage, name: str, fresh: bool) -> None:
        """One that is not `fresh` has a past, which is neither asked for nor checked."""
        super().__init__(stage, name)
        self._heard: dict[int, bytes] = {}
        self._first = self._next = 1 if fresh else 0
        """The numbers of its first message of this run, and of the one that is due. 0 while unknown."""
        self._last = self._sent = self._beats = self._answers = 0
        self._named: set[int] = set()
        self._welcomed = False

    def log_on(self, verbose: bool = False, cancel_on_disconnect: bool = False, rewind: int = 0) -> Line:
        self.leave()
        if self._first:
            self._next = max(self._first, self._last + 1 - rewind)
        logon = Logon(self.name, self._next - 1 if self._first else NO_REPLAY, cancel_on_disconnect, verbose)
        self.line = line = Line(self._stage)
        self._welcomed = False
        line.send(_logon_frame(self._dialect, logon))
        self._await(lambda: self._welcomed and (not self._first or self._next > self._last), "a Logon")
        return line

    def catch_up(self) -> None:
        beats = self._beats
        (self.line or self.log_on()).send(self._dialect.test_request)
        self._await(lambda: self._beats > beats, "a Test Request")

    def request(self, requests: list[tuple[bytes, Step]], cut: int = 0) -> None:
        line, dialect = self.line or self.log_on(), self._dialect
        frames, owed, wanted = [], self._answers, []
        for given, notes in requests:
            frame, layout = given, dialect.wire.layout_of(given)
            self._stage.coverage["sent", layout.id if layout else "unknown"] += 1
            owed += 1
            if layout:
                frame, ids = self._prepare(layout, frame, notes)
                if notes.get("valid"):
                    wanted.append(ids)
                elif (topic := dialect.replay.kind(dialect.wire.decode(frame))[1]) is Topic.CANCEL_ALL:
                    owed -= 1  # With nothing to cancel, it may go unanswered.
                elif topic is Topic.REPLACE:
                    self.audit.doubt_all()
            frames.append(frame)
        self._named.clear()
        line.send(b"".join(frames), cut)
        named = self._named
        self._await(lambda: self._answers >= owed and not any(map(named.isdisjoint, wanted)), "a request")

    def _prepare(self, layout: Layout, frame: bytes, notes: Step) -> tuple[bytes, list[int]]:
        guide, fields = self._dialect.replay, layout.fields
        if Sender.CLIENT in layout.sender:
            self._sent += 1
            frame = with_number(frame, fields[guide.number], self._sent)
        ids = {each.name: self._id_in(frame, each) for each in id_fields(self._dialect, layout)}
        previous = ids.get(guide.original_id, 0)
        if terms := notes.get("terms"):
            self.audit.asked(ids[self._dialect.fuzz_guide.client_id], previous, terms)
        elif not notes.get("valid"):
            self.audit.doubt(list(ids.values()))
        if notes.get("order_of"):
            frame = with_number(frame, fields[guide.order_id], self.audit.order_ids.get(previous, 0))
        return frame, list(ids.values())

    def _hear(self, layout: Layout, frame: bytes) -> None:
        dialect = self._dialect
        role = dialect.role(layout)
        if self._welcomed == (role in (Role.LOGON, Role.LOGON_REJECT)):
            raise Fault("message out of turn", layout.id, frame.hex())
        if role is Role.APPLICATION:
            self._hear_numbered(layout, frame)
        elif role is Role.HEARTBEAT:
            self._beats += 1
        elif role is Role.LOGON:
            try:
                self._welcomed, self._sent = True, dialect.read_logon(frame).last_seq_num
            except LogonRefused as error:
                raise Fault("malformed answer", layout.id, error.text) from None
        elif role is Role.LOGON_REJECT:
            raise dialect.read_logon_reject(frame)
        elif self.line:
            self.line.send(dialect.heartbeat)

    def _hear_numbered(self, layout: Layout, frame: bytes) -> None:
        (number,) = self._dialect.seq_num_readers[layout](frame)
        if not self._first:
            self._first = self._next = number
        if number != self._next:
            raise Fault("sequence gap", "", f"{self.name} expected number {self._next}, and got {number}")
        self._next += 1
        if number <= self._last:
            self._stage.coverage["states", "replayed"] += 1
            if self._unmarked(layout, frame) != self._unmarked(layout, self._heard[number]):
                raise Fault("replay differs", "", f"was {self._heard[number].hex()}\nnow {frame.hex()}")
            return
        self._heard[number], self._last = frame, number
        self._digest(layout, frame)
        self._answers += 1
        self._named.update([self._id_in(frame, each) for each in id_fields(self._dialect, layout)])

    def _unmarked(self, layout: Layout, frame: bytes) -> bytes:
        for name in self._guide.resend_marks & layout.fields.keys():
            frame = with_number(frame, layout.fields[name], 0)
        return frame

    def _id_in(self, frame: bytes, field: Field) -> int:
        if field.bounds:
            return number_in(frame, field)
        return self._guide.id_number(frame[field.offset : field.offset + field.size].decode("latin-1"))

    def _kind(self, message: Message) -> str:
        return self._dialect.replay.kind(message)[0]


@lru_cache(maxsize=4096)
def _logon_frame(dialect: Dialect, logon: Logon) -> bytes:
    return dialect.write_logon(logon)
