"""The two FIX ports."""

from types import MappingProxyType
from typing import ClassVar

from nyxsim.engine.engine import Engine
from nyxsim.protocols.dialect import Dialect, Preferences
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.fix import reading, session
from nyxsim.protocols.fix.framing import SOH, START, clean
from nyxsim.protocols.fix.fuzzing import FixArcaFuzzGuide, FixEuFuzzGuide
from nyxsim.protocols.fix.gateway import ArcaGateway, EuGateway, FixGateway
from nyxsim.protocols.fix.layouts import ARCA_WIRE, EU_WIRE
from nyxsim.protocols.fix.replay import FixArcaGuide, FixGuide
from nyxsim.protocols.fix.session import Extras
from nyxsim.protocols.fix.tickets import Ticket
from nyxsim.protocols.fix.wire import Malformed, TagLayout, TagWire, missing, written, wrong
from nyxsim.protocols.reading import is_name
from nyxsim.protocols.session import Logon, LogonRefusal, LogonRefused, Outbox, Role
from nyxsim.protocols.trading import Translator
from nyxsim.protocols.wire import Wire

_OPTION_VALUES = ("01", "01", "01", "01", "02AZ", "01", "01", "0")
_LONGEST_COMP_ID = 64


class FixDialect(Dialect):
    wire: TagWire
    standard_wire: ClassVar[TagWire]
    comp_id: ClassVar[str]
    """What our clients call the exchange. It answers to any name."""
    time_tolerance: ClassVar[int]
    """How many seconds a request's SendingTime may be off."""
    gateway_type: ClassVar[type[FixGateway]]
    stored_types = MappingProxyType({"ticket": Ticket, "extras": Extras})
    session_roles = MappingProxyType(
        {"A": Role.LOGON, "5": Role.LOGON_REJECT, "0": Role.HEARTBEAT, "1": Role.TEST_REQUEST}
    )

    def __init__(self, wire: Wire | None = None) -> None:
        self.wire = self.standard_wire
        self.logon_start = START[:1]
        # Every FIX message has a number and a time, so these two still need a header.
        self.heartbeat, self.test_request = self.wire.encode("0"), self.wire.encode("1", **{"112": "TEST"})
        self.seq_num_readers = dict.fromkeys(self.wire.layouts.values(), session.read_number)

    def read_logon(self, frame: bytes) -> Logon:
        layout: TagLayout = self.wire.types[b"A"]
        try:
            fields = layout.parse(frame)
            if absent := sorted(layout.required - fields.keys(), key=int):
                raise missing(absent[0])
            for tag in ("49", "56"):
                if not is_name(fields[tag]) or len(fields[tag]) > _LONGEST_COMP_ID:
                    raise wrong(tag, fields[tag])
            reading.choice("98", fields["98"], {"0": None})
            reading.choice("141", fields.get("141", "N"), {"Y": None, "N": None})
            reading.whole("34", fields["34"], 1)
            reading.moment("52", fields["52"])
            options, interval = fields.get("96", ""), reading.whole("108", fields["108"], 0, 86_400)
            if len(options) > len(_OPTION_VALUES) or any(map(str.strip, options, _OPTION_VALUES)):
                raise wrong("96", options)
        except Malformed as fault:
            raise LogonRefused(LogonRefusal.WRONG_PORT, str(fault)) from None
        return Logon(fields["49"], 0, options[:1] == "1", extras=Extras(fields["56"], interval, options))

    def write_logon(self, logon: Logon, number: int = 1, now: int = 0, *, reset: bool = False) -> bytes:
        """A client's."""
        extras = logon.extras or Extras(self.comp_id, options=f"{logon.cancel_on_disconnect:d}11")
        options = {"95": len(extras.options), "96": extras.options} if extras.options else {}
        body = written({"98": 0, "108": extras.heartbeat_seconds, **options, "141": "Y" if reset else None})
        written({"49": logon.user})
        return session.message(session.LOGON, logon.user, extras.exchange, number, now, body)

    def stamp(self, frame: bytes, user: str, number: int, now: int) -> bytes:
        """A client's message under a new sender, number and time. Its other tags stay, in their order."""
        pairs = frame.decode(TEXT_ENCODING).split(SOH)[2:-2]
        header = dict.fromkeys(("35", "49", "56", "34", "52"), "")
        rest = []
        for pair in pairs:
            tag, _, value = pair.partition("=")
            if header.get(tag) == "":
                header[tag] = value
            else:
                rest.append(pair + SOH)
        return session.message(header["35"], user, header["56"] or self.comp_id, number, now, "".join(rest))

    def read_logon_reject(self, frame: bytes) -> LogonRefused:
        text = self.wire["5"].decode(frame).get("58", "")
        signs = {
            "already connected": LogonRefusal.ALREADY_CONNECTED,
            "MsgSeqNum": LogonRefusal.BAD_SEQUENCE_NUMBER,
        }
        return LogonRefused(
            next((signs[sign] for sign in signs if sign in text), LogonRefusal.DISABLED), text
        )

    def write_logon_reject(
        self,
        refused: LogonRefused,
        last_received: int,
        last_sent: int,
        to: str = "UNKNOWN",
        sender: str = "",
        now: int = 0,
    ) -> bytes:
        """A Logout outside any session: its number is not used up."""
        body = written({"58": clean(refused.text)})
        return session.message(
            session.LOGOUT, clean(sender or self.comp_id), clean(to), last_sent + 1, now, body
        )

    def gateway(self, engine: Engine, user: str, outbox: Outbox, preferences: Preferences) -> FixGateway:
        return self.gateway_type(engine, user, outbox, preferences)

    def translator(self) -> Translator:
        from nyxsim.protocols.fix.client import FixTranslator

        return FixTranslator(self)


class FixEu(FixDialect):
    name = "fix-eu"
    port = 9004
    markets = ("europe",)
    standard_wire = EU_WIRE
    comp_id = "EURONEXT"
    time_tolerance = 120
    gateway_type = EuGateway
    fuzz_guide = FixEuFuzzGuide
    replay_guide = FixGuide


class FixArca(FixDialect):
    name = "fix-arca"
    port = 9005
    markets = ("arca-equities", "arca-options", "amex-options")
    standard_wire = ARCA_WIRE
    comp_id = "ARCA"
    time_tolerance = 60
    gateway_type = ArcaGateway
    fuzz_guide = FixArcaFuzzGuide
    replay_guide = FixArcaGuide
