"""An exchange and its clients, joined in memory, and the requests that each dialect's tests send."""

from nyxsim.exchange import Exchange, Operator, parse_settings
from nyxsim.protocols.session import Logon

START = 1268838000  # 2010-03-17 15:00:00 UTC, where the manual clock starts
TOTAL = "FR0000120271"


class UtpEuRequests:
    name = "utp-eu"
    logon, logon_reject, heartbeat, test_request = "A", "l", "0", "1"
    ack, fill, killed, reject = "a", "2", "4", "8"

    def __init__(self, wire):
        self.wire = wire

    def order(self, id, side="1", size=100, cents=1000, **fields):
        plain = {"Symbol": TOTAL, "OrderType": "2", "PriceScale": "2", "Price": cents, "OrderQty": size}
        return self.wire.encode("D", **{"ClOrdID": id, "Side": side, **plain, **fields})

    def replace(self, id, original, side="1", size=100, cents=1000, **fields):
        plain = {"Symbol": TOTAL, "OrderType": "2", "PriceScale": "2", "Price": cents, "OrderQty": size}
        return self.wire.encode(
            "G", **{"ClOrdID": id, "OrigClOrdID": original, "Side": side, **plain, **fields}
        )

    def cancel(self, id, original, **fields):
        return self.wire.encode("F", ClOrdID=id, OrigClOrdID=original, **fields)

    def unknown_type(self):
        return b"z2\x00\x09\x00\x00\x00\x00\n"


class ArcaDirectRequests:
    name = "arcadirect"
    logon, logon_reject, heartbeat, test_request = "A.1", "L.1", "0.1", "1.1"
    ack, fill, killed, reject = "a.1", "2.1", "4.1", "8.1"

    def __init__(self, wire):
        self.wire = wire

    def order(self, id, side="1", size=100, cents=1000, **fields):
        """In the shortest variant that has these fields."""
        plain = {"ClOrdID": id, "Side": side, "OrdType": "2", "CompanyGroupID": "FIRM"}
        return self._fitting(("D.1", "D.2", "D.3"), size, cents, plain | fields)

    def replace(self, id, original, side="1", size=100, cents=1000, **fields):
        plain = {"ClOrdID": id, "OrigClOrdID": original, "Side": side, "OrdType": "2"}
        return self._fitting(("G.1", "G.2"), size, cents, plain | fields)

    def fast_replace(self, ack, size=100, cents=1000, **fields):
        ids = {"OrderID": ack["OrderID"], "OrigClOrdID": ack["ClOrdID"]}
        return self._fitting(("G.4", "G.3"), size, cents, ids | fields)

    def cancel(self, id, original, **fields):
        """An F.1 has no id of its own."""
        return self.wire.encode("F.1", OrigClOrdID=original, **fields)

    def unknown_type(self):
        return b"z\x01\x00\x09\x00\x00\x00\x00\n"

    def _fitting(self, variants, size, cents, fields):
        id = next(id for id in variants if fields.keys() <= self.wire[id].fields.keys())
        plain = {"Symbol": "XYZ", "PriceScale": "2", "Price": cents, "OrderQty": size}
        return self.wire.encode(id, **plain | fields)


class UtpUsRequests(ArcaDirectRequests):
    name = "utp-us"

    @staticmethod
    def id(number):
        return f"ABC {number:04d}/03172010" if isinstance(number, int) else number

    def order(self, id, side="1", size=100, cents=1000, **fields):
        """In the shortest variant that has these fields."""
        return self._variant("D", id, side, size, cents, fields)

    def replace(self, id, original, side="1", size=100, cents=1000, **fields):
        return self._variant("G", id, side, size, cents, {"OrigClOrdID": self.id(original), **fields})

    def cancel(self, id, original, **fields):
        plain = {"Symbol": "XYZ", "Side": "1", "OnBehalfOfCompID": "FIRM"}
        return self.wire.encode("F.1", ClOrdID=self.id(id), OrigClOrdID=self.id(original), **plain | fields)

    def unknown_type(self):
        return b"\x09\x91\x00\x08\x00\x00\x00\x00"

    def _variant(self, type, id, side, size, cents, fields):
        plain = {"ClOrdID": self.id(id), "Side": side, "OrderType": "2", "OrderCapacity": "A"}
        variants = [f"{type}.{n}" for n in ("4" if fields.get("ExecInst") == "M" else "1234")]
        return self._fitting(variants, size, cents, plain | {"OnBehalfOfCompID": "FIRM"} | fields)


REQUESTS = {requests.name: requests for requests in (UtpEuRequests, ArcaDirectRequests, UtpUsRequests)}


class Peer:
    def __init__(self, exchange, dialect):
        self.connection = exchange.connect(dialect)
        self.dialect = self.connection.dialect
        self.requests = REQUESTS[dialect](self.dialect.wire)

    def log_on(self, user, last=0, **options):
        return self.send(self.dialect.write_logon(Logon(user, last, **options)))

    def send(self, *frames):
        self.connection.receive(b"".join(frames))
        return self.read()

    def read(self):
        return decode(self.dialect.wire, self.connection.take())

    def order(self, *args, **fields):
        return self.send(self.requests.order(*args, **fields))

    def replace(self, *args, **fields):
        return self.send(self.requests.replace(*args, **fields))

    def cancel(self, *args, **fields):
        return self.send(self.requests.cancel(*args, **fields))

    def drop(self):
        self.connection.close("lost", abandon=True)


class Venue:
    def __init__(self, settings="", dialect="utp-eu"):
        self.exchange = Exchange(parse_settings('clock = "manual"\n' + settings))
        self.control = Operator(self.exchange)
        self.dialect = dialect

    def connect(self, dialect=None):
        return Peer(self.exchange, dialect or self.dialect)

    def user(self, name, dialect=None, **options):
        peer = self.connect(dialect)
        assert types(peer.log_on(name, -1, **options)) == [peer.requests.logon]
        return peer


def decode(wire, data):
    framer = wire.framer()
    framer.feed(data)
    messages = [wire.decode(frame) for _, frame in framer.frames()]
    assert not framer.waiting
    return messages


def types(messages):
    return [message.type for message in messages]


def pick(message, *names):
    return tuple(message[name] for name in names)
