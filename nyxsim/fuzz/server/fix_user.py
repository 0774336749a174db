"""A user on a FIX port, and its trials of the session's rules."""

import time
from collections.abc import Mapping
from random import Random
from typing import cast

from nyxsim.fuzz import tags
from nyxsim.fuzz.server.audit import Fault
from nyxsim.fuzz.server.user import Line, Stage, User
from nyxsim.fuzz.target import Step
from nyxsim.protocols.fix import FixDialect
from nyxsim.protocols.fix import session as fix
from nyxsim.protocols.fix.framing import SOH, seal, timestamp
from nyxsim.protocols.fix.wire import Fields, Malformed, TagLayout
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import Logon
from nyxsim.protocols.wire import Message
from nyxsim.textfile import InputError

_HEARTBEAT_SECONDS = 120
_REWRITTEN = ("43=", "52=", "122=")
_WRONG_HEADERS: tuple[Fields, ...] = ({"49": "OTHER"}, {"56": "OTHER"}, {"34": None}, {"34": "x"}, {"34": 0})
_WRONG_ADMIN = (
    *("35=1", "35=1|112=", "35=2|7=0|16=0", "35=2|7=2|16=1", "35=2|7=x|16=0", "35=2|7=1", "35=3"),
    *("35=4|123=Y|36=1", "35=4|123=Y", "35=0|43=Y", "35=0|43=x", "35=0|112=a|112=b"),
)


class FixUser(User):
    """Its first Logon restarts both numbers, so it has no past."""

    def __init__(self, stage: Stage, name: str, fresh: bool) -> None:
        super().__init__(stage, name)
        self._fix = cast(FixDialect, stage.dialect)
        self._now = int if fresh else time.time_ns
        self._heard: dict[int, bytes] = {}
        self._sent = self._last = self._answers = self._probes = 0
        self._due = 0
        """The number of the next message to be sent again."""
        self._named: set[str] = set()
        self._suspect: set[str] = set()
        """The numbers of its messages that may deserve a Reject."""
        self._admin: dict[str, Fields] = {}
        """The latest session message of each type."""
        self._skipped = False
        """A number of ours may have gone unread, so a Resend Request is in order."""

    def log_on(self, verbose: bool = False, cancel_on_disconnect: bool = False, rewind: int = 0) -> Line:
        self.leave()
        options = f"{cancel_on_disconnect:d}11" + "1Z1" * verbose
        logon = Logon(self.name, extras=fix.Extras(self._fix.comp_id, _HEARTBEAT_SECONDS, options))
        self.line = line = Line(self._stage)
        self._admin.clear()
        self._sent += 1
        first = max(1, self._last + 1 - rewind)
        line.send(self._fix.write_logon(logon, self._sent, self._now(), reset=self._sent == 1))
        self._await(lambda: fix.LOGON in self._admin, "a Logon")
        if self._skipped:
            self.catch_up()
            self._skipped = False
        if first < int(self._admin[fix.LOGON]["34"]):
            self._ask_again(first, 0)
        return line

    def catch_up(self) -> None:
        self._probe()
        self._await(
            lambda: self._admin.get(fix.HEARTBEAT, {}).get("112") == str(self._probes), "a Test Request"
        )

    def second_logon(self) -> bytes:
        return self._stamped(super().second_logon())

    def request(self, requests: list[tuple[bytes, Step]], cut: int = 0) -> None:
        line = self.line or self.log_on()
        prepared = [self._prepare(frame, notes) for frame, notes in requests]
        self._suspect.update(str(number) for number, (_, id) in enumerate(prepared, self._sent + 1) if not id)
        self._exchange(line, b"".join(self._stamped(frame) for frame, _ in prepared), prepared, cut)

    def _exchange(self, line: Line, data: bytes, requests: list[tuple[bytes, str]], cut: int = 0) -> None:
        owed, wanted = self._answers + len(requests), {id for _, id in requests if id}
        self._named.clear()
        line.send(data, cut)
        self._await(lambda: self._answers >= owed and wanted <= self._named, "a request")

    def _prepare(self, frame: bytes, notes: Step) -> tuple[bytes, str]:
        """With the id that its answer must bear, if any."""
        layout = self._fix.wire.layout_of(frame)
        self._stage.coverage["sent", layout.id if layout else "unknown"] += 1
        fields = layout.decode(frame) if layout else {}
        id, previous = (self._guide.id_number(fields.get(tag, "")) for tag in ("11", "41"))
        if terms := notes.get("terms"):
            self.audit.asked(id, previous, terms)
        elif not notes.get("valid"):
            self.audit.doubt([id, previous])
            if fields.get("35") == "G":
                self.audit.doubt_all()
        if notes.get("order_of"):
            frame = tags.with_tags(frame, {"37": self.audit.order_ids.get(previous, 0)})
        return frame, fields["11"] if notes.get("valid") else ""

    def _stamped(self, frame: bytes, header: Mapping[str, object] | None = None) -> bytes:
        """Under the next number, unless `header` gives one."""
        header = header or {}
        self._sent += "34" not in header
        usual = {"49": self.name, "56": self._fix.comp_id, "34": self._sent, "52": timestamp(self._now())}
        return tags.with_tags(frame, {**usual, **header})

    def _again(self, frame: bytes, number: int) -> bytes:
        return self._stamped(frame, {"34": number, "43": "Y", "122": timestamp(self._now())})

    def _say(self, type: str, *fields: str) -> None:
        (self.line or self.log_on()).send(self._stamped(tags.joined([f"35={type}", *fields])))

    def _probe(self) -> None:
        self._probes += 1
        self._say(fix.TEST_REQUEST, f"112={self._probes}")

    def _gap_fill(self, first: int, after: int) -> bytes:
        return self._again(tags.joined([f"35={fix.SEQUENCE_RESET}", "123=Y", f"36={after}"]), first)

    def _ask_again(self, first: int, last: int) -> None:
        self._due, end = first, last or self._last
        self._say(fix.RESEND_REQUEST, f"7={first}", f"16={last}")
        self._await(lambda: self._due > end, "a Resend Request")
        self.catch_up()

    # Trials of the session

    def try_session(self, name: str, pick: int, frame: bytes, notes: Step) -> None:
        line, random = self.line or self.log_on(), Random(pick)
        self.catch_up()
        self._suspect.add(str(self._sent + 1))
        match name:
            case "gap":
                self._leave_gap(line, random.choice((1, 2, 1000)), frame, notes)
            case "low number":
                self._end_with(line, self._stamped(frame, {"34": random.randint(1, self._sent)}), name)
            case "wrong header":
                header, self._skipped = random.choice((*_WRONG_HEADERS, {})), True
                self._sent += "34" in header
                frame = self._stamped(frame, header)
                self._end_with(
                    line, frame if header else seal(SOH.join([*tags.split(frame), ""]), "FIX.4.4"), name
                )
            case "duplicate":
                self._be_ignored(line, self._again(frame, random.randint(1, self._sent)), frame, name)
            case "garbled":
                wrong = tags.garbled(random, self._stamped(frame, {"34": self._sent + 1}))
                self._be_ignored(line, wrong, frame, name)
            case "resend":
                first = random.randint(1, self._last)
                self._ask_again(first, random.choice((0, random.randint(first, self._last))))
            case "reset":
                following = max(1, self._sent + random.choice((-5, 0, 1, 2, 70_000)))
                reset = tags.joined([f"35={fix.SEQUENCE_RESET}", f"36={following}"])
                line.send(self._stamped(reset, {"34": self._sent + 1}))
                self._sent = max(self._sent, following - 1)
                self.catch_up()
            case "wrong admin":
                self._admin.pop(fix.REJECT, None)
                line.send(self._stamped(tags.joined(random.choice(_WRONG_ADMIN).split("|"))))
                self._await(lambda: fix.REJECT in self._admin, "a wrong session message")
            case _:
                raise InputError(f"there is no step {name!a:.40}")

    def _leave_gap(self, line: Line, size: int, frame: bytes, notes: Step) -> None:
        request, first = self._prepare(frame, notes), self._sent + 1
        self._sent += size
        self._admin.pop(fix.RESEND_REQUEST, None)
        self._named.clear()
        self._due = -1
        line.send(self._stamped(frame))
        self._await(lambda: fix.RESEND_REQUEST in self._admin, "a gap")
        self._due = 0
        if (asked := self._admin[fix.RESEND_REQUEST])["7"] != str(first):
            raise Fault("wrong Resend Request", "", f"the gap starts at {first}: {asked}")
        if request[1] in self._named:
            raise Fault("acted out of turn", "gap", f"{request[1]} came beyond a gap, and was answered")
        self._exchange(line, self._gap_fill(first, self._sent) + self._again(frame, self._sent), [request])

    def _be_ignored(self, line: Line, data: bytes, order: bytes, name: str) -> None:
        self._named.clear()
        line.send(data)
        try:
            self.catch_up()
        finally:  # If it was taken it has used our next number, and the lost session is only the effect.
            if (id := self._fix.wire.decode(order)["11"]) in self._named:
                raise Fault("acted out of turn", name, f"{id} should have been passed over, and was answered")

    def _end_with(self, line: Line, data: bytes, name: str) -> None:
        line.send(data)
        self._await(lambda: fix.LOGOUT in self._admin, f"a {name}")
        self.leave()

    # What it hears

    def _hear(self, layout: Layout, frame: bytes) -> None:
        tagged = cast(TagLayout, layout)
        try:
            fields = tagged.parse(frame)
        except Malformed as error:
            raise Fault("malformed answer", layout.id, f"{error} in {frame!a}") from None
        if absent := tagged.required - fields.keys():
            raise Fault("malformed answer", layout.id, f"no tag {min(absent)} in {frame!a}")
        (number,), welcomed = fix.read_number(frame), fix.LOGON in self._admin
        if not welcomed and layout.id == fix.LOGOUT:
            raise self._fix.read_logon_reject(frame)
        if welcomed == (layout.id == fix.LOGON):
            raise Fault("message out of turn", layout.id, ascii(frame))
        if fields.get("43") == "Y":
            self._hear_again(layout, frame, fields, number)
            return
        # What was made while the user was away leaves a gap before the Logon.
        if number <= self._last or (welcomed and number != self._last + 1):
            raise Fault("sequence gap", "", f"{self.name} expected number {self._last + 1}, and got {number}")
        self._last = number
        self._hear_first(layout, frame, fields, number)

    def _hear_first(self, layout: Layout, frame: bytes, fields: Fields, number: int) -> None:
        type = layout.id
        if type.encode() not in fix.NEVER_RESENT:
            self._heard[number] = frame
            self._answers += 1
            self._named.add(fields.get("11", ""))
            self._digest(layout, frame)
        self._admin[type] = fields
        if type == fix.REJECT and fields["45"] not in self._suspect:
            raise Fault("malformed answer", "a Reject of a sound message", ascii(frame))
        if type == fix.TEST_REQUEST:
            self._say(fix.HEARTBEAT, f"112={fields['112']}")
        elif type == fix.RESEND_REQUEST and self._skipped and self.line:
            self.line.send(self._gap_fill(int(fields["7"]), self._sent + 1))
            self._probe()
        elif type == fix.RESEND_REQUEST and self._due >= 0:
            raise Fault("wrong Resend Request", "no gap", f"{self.name} left no gap: {frame!a}")

    def _hear_again(self, layout: Layout, frame: bytes, fields: Fields, number: int) -> None:
        if number != self._due:
            raise Fault("sequence gap", "resent", f"{self.name} was due {self._due} again, and got {number}")
        self._due += 1
        if layout.id == fix.SEQUENCE_RESET:
            self._due = int(fields["36"])
            if lost := [each for each in self._heard if number <= each < self._due]:
                raise Fault("replay differs", "gap fill", f"it skips {self._heard[lost[0]]!a}")
        elif (first := self._heard.get(number)) is None:
            self._hear_first(layout, frame, fields, number)
        else:
            self._stage.coverage["states", "replayed"] += 1
            before = layout.decode(first)
            if _content(first) != _content(frame) or fields.get("122") != before.get("122", before["52"]):
                raise Fault("replay differs", "", f"was {first!a}\nnow {frame!a}")

    def _kind(self, message: Message) -> str:
        return "/".join(message[tag] for tag in ("35", "150") if tag in message.fields)


def _content(frame: bytes) -> list[str]:
    return [field for field in tags.split(frame) if not field.startswith(_REWRITTEN)]
