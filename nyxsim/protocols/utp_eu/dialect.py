"""UTP-Direct's session messages, and the way in to the rest of the dialect."""

from functools import cached_property
from types import MappingProxyType

from nyxsim.engine.engine import Engine
from nyxsim.protocols.dialect import Dialect, Gateway, Preferences
from nyxsim.protocols.session import Logon, LogonRefusal, LogonRefused, Outbox, Role
from nyxsim.protocols.utp_eu.client import UtpEuTranslator
from nyxsim.protocols.utp_eu.codec import Codec
from nyxsim.protocols.utp_eu.fuzzing import UtpEuFuzzGuide
from nyxsim.protocols.utp_eu.gateway import UtpEuGateway
from nyxsim.protocols.utp_eu.layouts import WIRE
from nyxsim.protocols.utp_eu.replay import UtpEuGuide
from nyxsim.protocols.utp_eu.requests import Ticket
from nyxsim.protocols.utp_eu.values import DEFAULT_USER

_UNFILLED = ("", " ", "\xff")


class UtpEu(Dialect):
    name = "utp-eu"
    port = 9001
    markets = ("europe", "warrants")
    standard_wire = WIRE
    replay_guide = UtpEuGuide
    fuzz_guide = UtpEuFuzzGuide
    stored_types = MappingProxyType({"ticket": Ticket})
    session_roles = {"A": Role.LOGON, "l": Role.LOGON_REJECT, "0": Role.HEARTBEAT, "1": Role.TEST_REQUEST}  # noqa: RUF012

    @cached_property
    def _codec(self) -> Codec:
        return Codec(self.wire)

    def read_logon(self, frame: bytes) -> Logon:
        fields = self.wire["A"].decode(frame)
        for name, allowed in (("ResponseProfile", ("X",)), ("CancelOnDisconnect", ("0", "1"))):
            if fields[name] not in (*allowed, *_UNFILLED):
                raise LogonRefused(LogonRefusal.WRONG_PORT, f"Invalid {name} {fields[name]!a}")
        return Logon(
            user=fields["LogonID"].rstrip("\0 ") or DEFAULT_USER,
            last_seq_num=fields["LastSeqNum"],
            cancel_on_disconnect=fields["CancelOnDisconnect"] == "1",
            verbose=fields["ResponseProfile"] == "X",
            extras=fields["LogonID"],
        )

    def write_logon(self, logon: Logon) -> bytes:
        return self.wire.encode(
            "A",
            LastSeqNum=logon.last_seq_num,
            LogonID=logon.user if logon.extras is None else logon.extras,
            ResponseProfile="X" if logon.verbose else "",
            CancelOnDisconnect="1" if logon.cancel_on_disconnect else "",
        )

    def read_logon_reject(self, frame: bytes) -> LogonRefused:
        fields = self.wire["l"].decode(frame)
        refusals = {str(refusal.value): refusal for refusal in LogonRefusal}
        return LogonRefused(refusals.get(fields["RejectCode"], LogonRefusal.UNAVAILABLE), fields["Text"])

    def write_logon_reject(self, refused: LogonRefused, last_received: int, last_sent: int) -> bytes:
        return self.wire.encode(
            "l",
            LastSeqNumReceived=last_received,
            LastSeqNumSent=last_sent,
            RejectCode=str(refused.refusal.value),
            Text=refused.text[: self.wire["l"].fields["Text"].size],
        )

    def gateway(self, engine: Engine, user: str, outbox: Outbox, preferences: Preferences) -> Gateway:
        return UtpEuGateway(self._codec, engine, user, outbox, preferences)

    def translator(self) -> UtpEuTranslator:
        return UtpEuTranslator(self.wire)
