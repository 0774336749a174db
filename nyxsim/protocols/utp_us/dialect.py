"""UTPDirect's session messages, and the way in to the rest of the dialect."""

from functools import cached_property
from types import MappingProxyType

from nyxsim.engine.engine import Engine
from nyxsim.protocols.dialect import Dialect, Gateway, Preferences
from nyxsim.protocols.session import Logon, LogonRefusal, LogonRefused, Outbox, Role
from nyxsim.protocols.trading import Translator
from nyxsim.protocols.utp_us import values
from nyxsim.protocols.utp_us.codec import Codec
from nyxsim.protocols.utp_us.fuzzing import UtpUsFuzzGuide
from nyxsim.protocols.utp_us.gateway import UtpUsGateway
from nyxsim.protocols.utp_us.layouts import WIRE
from nyxsim.protocols.utp_us.replay import UtpUsGuide
from nyxsim.protocols.utp_us.requests import Ticket

_TYPES = {layout.id: code for code, layout in WIRE.by_type.items()}


class UtpUs(Dialect):
    name = "utp-us"
    port = 9003
    markets = (values.MARKET,)
    standard_wire = WIRE
    logon_start_size = 2
    replay_guide = UtpUsGuide
    fuzz_guide = UtpUsFuzzGuide
    stored_types = MappingProxyType({"ticket": Ticket})
    session_roles = MappingProxyType(
        {"A.1": Role.LOGON, "L.1": Role.LOGON_REJECT, "0.1": Role.HEARTBEAT, "1.1": Role.TEST_REQUEST}
    )

    @cached_property
    def _codec(self) -> Codec:
        return Codec(self.wire)

    def in_sequence(self, number: int, expected: int) -> bool:
        """Real clients repeat a number, so only a forward gap is wrong."""
        return number <= expected

    def read_logon(self, frame: bytes) -> Logon:
        fields = self.wire["A.1"].decode(frame)
        profile = fields["MessageVersionProfile"]
        return Logon(
            user=fields["SenderCompID"].rstrip("\0 "),
            last_seq_num=fields["LastSeqNumReceived"],
            cancel_on_disconnect=fields["CancelOnDisconnect"] == "1",
            verbose=any(profile[at : at + 2] == _TYPES["X.1"] for at in range(0, len(profile), 2)),
        )

    def write_logon(self, logon: Logon) -> bytes:
        profile = ("X.1" if id == "2.1" and logon.verbose else id for id in values.PROFILE)
        last = logon.last_seq_num
        return self.wire.encode(
            "A.1",
            # SeqNum is unsigned and this field is not, so the highest numbers come back as the same bits.
            LastSeqNumReceived=last - 2**32 if 2**31 <= last < 2**32 else last,
            SenderCompID=logon.user,
            MessageVersionProfile=b"".join(_TYPES[id] for id in profile).ljust(32, b"\0"),
            CancelOnDisconnect="1" if logon.cancel_on_disconnect else "0",
        )

    def read_logon_reject(self, frame: bytes) -> LogonRefused:
        fields = self.wire["L.1"].decode(frame)
        refusals = {refusal.value: refusal for refusal in LogonRefusal}
        return LogonRefused(refusals.get(fields["RejectType"], LogonRefusal.UNAVAILABLE), fields["Text"])

    def write_logon_reject(self, refused: LogonRefused, last_received: int, last_sent: int) -> bytes:
        return self.wire.encode(
            "L.1",
            LastSeqNumReceived=last_received,
            LastSeqNumSent=last_sent,
            RejectType=refused.refusal.value,
            Text=refused.text[: self.wire["L.1"].fields["Text"].size],
        )

    def gateway(self, engine: Engine, user: str, outbox: Outbox, preferences: Preferences) -> Gateway:
        return UtpUsGateway(self._codec, engine, user, outbox, preferences)

    def translator(self) -> Translator:
        from nyxsim.protocols.utp_us.client import UtpUsTranslator

        return UtpUsTranslator(self.wire)
