"""ArcaDirect's session messages, and the way in to the rest of the dialect."""

from functools import cached_property
from types import MappingProxyType

from nyxsim.engine.engine import Engine
from nyxsim.protocols.arcadirect import logons, values
from nyxsim.protocols.arcadirect.codec import Codec
from nyxsim.protocols.arcadirect.complex import ComplexTicket, LegTicket
from nyxsim.protocols.arcadirect.fuzzing import ArcaFuzzGuide
from nyxsim.protocols.arcadirect.gateway import ArcaGateway
from nyxsim.protocols.arcadirect.layouts import WIRE
from nyxsim.protocols.arcadirect.logons import Extras
from nyxsim.protocols.arcadirect.replay import ArcaGuide
from nyxsim.protocols.arcadirect.requests import Defaults, Ticket
from nyxsim.protocols.dialect import Dialect, Gateway, Preferences
from nyxsim.protocols.session import Logon, LogonRefusal, LogonRefused, Outbox, Role
from nyxsim.protocols.trading import Translator


class ArcaDirect(Dialect):
    name = "arcadirect"
    port = 9002
    markets = tuple(values.DESTINATIONS.values())
    standard_wire = WIRE
    replay_guide = ArcaGuide
    fuzz_guide = ArcaFuzzGuide
    stored_types = MappingProxyType(
        {"ticket": Ticket, "complex": ComplexTicket, "leg": LegTicket, "extras": Extras, "defaults": Defaults}
    )
    session_roles = {  # noqa: RUF012
        "A.1": Role.LOGON,
        "A.2": Role.LOGON,
        "L.1": Role.LOGON_REJECT,
        "0.1": Role.HEARTBEAT,
        "1.1": Role.TEST_REQUEST,
    }

    @cached_property
    def _codec(self) -> Codec:
        return Codec(self.wire)

    def read_logon(self, frame: bytes) -> Logon:
        return logons.read(self.wire, frame)

    def write_logon(self, logon: Logon) -> bytes:
        return logons.write(self.wire, logon)

    def read_logon_reject(self, frame: bytes) -> LogonRefused:
        fields = self.wire["L.1"].decode(frame)
        refusals = {refusal.value: refusal for refusal in LogonRefusal}
        return LogonRefused(refusals.get(fields["RejectType"], LogonRefusal.UNAVAILABLE), fields["Text"])

    def write_logon_reject(self, refused: LogonRefused, last_received: int, last_sent: int) -> bytes:
        return self.wire.encode(
            "L.1",
            LastSeqNumServerReceived=last_received,
            LastSeqNumServerSent=last_sent,
            RejectType=refused.refusal.value,
            Text=refused.text[: self.wire["L.1"].fields["Text"].size],
        )

    def gateway(self, engine: Engine, user: str, outbox: Outbox, preferences: Preferences) -> Gateway:
        return ArcaGateway(self._codec, engine, user, outbox, preferences)

    def translator(self) -> Translator:
        from nyxsim.protocols.arcadirect.client import ArcaTranslator

        return ArcaTranslator(self.wire)
