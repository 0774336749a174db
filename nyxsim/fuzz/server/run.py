"""One run of a case: its steps, with a witness before them and a reckoning after."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from nyxsim.exchange import Operator, OperatorError
from nyxsim.fuzz.server.audit import Fault
from nyxsim.fuzz.server.binary_user import BinaryUser
from nyxsim.fuzz.server.cases import WITNESS
from nyxsim.fuzz.server.fix_user import FixUser
from nyxsim.fuzz.server.user import Line, Stage, User
from nyxsim.fuzz.target import Step
from nyxsim.protocols.layout import Sender
from nyxsim.protocols.session import Logon, LogonRefused, Role
from nyxsim.protocols.trading import Event, Report
from nyxsim.textfile import InputError

_EVERYTHING = 10**9


@dataclass(slots=True)
class Run:
    stage: Stage
    resting: tuple[bytes, bytes] | None
    """The witness's order and its cancel. None where the books are shared, so that shares need not add up."""
    operator: Operator | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    adapt: Callable[[bytes], bytes] = bytes
    """From a step's frame to the one for this gateway."""
    _users: dict[str, User] = field(default_factory=dict)

    def play(self, steps: Sequence[Step]) -> None:
        """Raises Fault."""
        try:
            witness = self._user(WITNESS)
            if self.resting:
                witness.request([(self.adapt(self.resting[0]), {"valid": True})])
            for step in steps:
                self._step(step)
            self._question(witness)
            self._reckon([user for user in self._users.values() if user is not witness])
        except LogonRefused as refused:
            raise Fault("logon refused", refused.refusal.name, refused.text) from None

    def _user(self, role: str, step: Step = None) -> User:
        user = self._users.get(role)
        choices = (step["verbose"], step["cancel_on_disconnect"], step["rewind"]) if step else ()
        if user is None:
            kind = BinaryUser if self.stage.dialect.wire.binary else FixUser
            user = self._users[role] = kind(self.stage, self.names.get(role, role), self.operator is not None)
            try:
                user.log_on(*choices)
            except LogonRefused as refused:
                raise InputError(
                    f"the gateway refuses the user {user.name}: {refused.text!a}; name its users with --user"
                ) from None
        elif choices:
            user.log_on(*choices)
        return user

    def _step(self, step: Step) -> None:
        stage, action = self.stage, step["do"]
        stage.coverage["steps", step.get("name", action)] += 1
        match action:
            case "send":
                requests = [(self.adapt(bytes.fromhex(each["hex"])), each) for each in step["frames"]]
                self._user(step["user"]).request(requests, step["cut"])
            case "session":
                frame = self.adapt(bytes.fromhex(step["hex"]))
                self._user(step["user"]).try_session(step["name"], step["pick"], frame, step)
            case "logon":
                self._user(step["user"], step)
            case "operate":
                if self.operator is None:
                    raise InputError(f"the step {step['name']!a} needs the emulator: leave out --to")
                with suppress(OperatorError):
                    self.operator.perform(step["name"], step["arguments"])
            case "unframed" | "second logon":
                user = self._user(step["user"])
                line = user.line or user.log_on()
                line.send(self.adapt(bytes.fromhex(step["hex"])) if "hex" in step else user.second_logon())
                user.leave()
            case "stranger":
                self._intrude(self.adapt(bytes.fromhex(step["hex"])))
            case "impostor":
                self._intrude(stage.dialect.write_logon(Logon(self._user(WITNESS).name)))
            case _:
                raise InputError(f"there is no step {action!a:.40}")

    def _intrude(self, data: bytes) -> None:
        line = Line(self.stage)
        line.send(data)
        for layout, frame in line.hang_up():
            if self.stage.dialect.role(layout) is Role.APPLICATION and layout.sender is Sender.EXCHANGE:
                raise Fault("answer to a stranger", layout.id, frame.hex())

    def _question(self, witness: User) -> None:
        try:
            rested = [getattr(news, "event", None) for news in witness.news] == [Event.ACCEPTED]
            witness.news.clear()
            witness.catch_up()
            if self.resting and witness.news:
                raise Fault("news", "", f"it was told of {witness.news[0]}")
            if self.resting and rested:
                witness.request([(self.adapt(self.resting[1]), {"valid": True})])
                if not all(isinstance(news, Report) and not news.fill for news in witness.news):
                    raise Fault("order lost", "", f"its cancel got {witness.news[0]}")
            witness.leave()
        except Fault as fault:
            raise Fault("witness disturbed", fault.finding.kind, fault.finding.detail) from None

    def _reckon(self, users: list[User]) -> None:
        """Each user replays its whole run. Over TCP it then leaves with its orders cancelled."""
        for user in users:
            user.log_on(cancel_on_disconnect=self.operator is None, rewind=_EVERYTHING)
        # On a real clock, a trade may fall between one user's answer and the next one's.
        for _ in range(3):
            for user in users:
                user.catch_up()
            excess = sum(user.audit.bought for user in users) if self.resting else 0
            if not excess:
                break
        else:
            raise Fault("shares not conserved", "", f"bought less sold is {excess}")
        if self.operator is None:
            for user in users:
                user.leave()
