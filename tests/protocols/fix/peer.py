"""A FIX client joined to the exchange in memory. Its bytes are made and read by simplefix, not by us."""

import simplefix

from tests.venue import TOTAL

NOW = "20100317-15:00:00"
SERIES = "167=OPT|55=XYZ|200=203001|205=18|201=1|202=50"
OPTION = f"57=ARCA|{SERIES}|77=O|204=1"
STOCK = "57=ARCA|55=XYZ|47=A"


def pairs(text):
    return [tuple(field.split("=", 1)) for field in text.split("|") if field]


def frame(text, version="FIX.4.2"):
    message = simplefix.FixMessage()
    for tag, value in [("8", version), *pairs(text)]:
        message.append_pair(tag, value.encode("latin-1"))
    return message.encode()


def parse(data):
    """Each message as a dict by tag number, checked to have the BodyLength and CheckSum that it should."""
    parser, messages, again = simplefix.FixParser(), [], b""
    parser.append_buffer(data)
    while message := parser.get_message():
        messages.append({int(tag): value.decode("latin-1") for tag, value in message})
        assert len(messages[-1]) == message.count(), "a tag is repeated"
        again += message.encode()
    assert again == data
    return messages


def view(messages, *tags):
    return [tuple(message.get(tag) for tag in tags) for message in messages]


def kinds(messages):
    """The MsgType of each; for a report, with its ExecType."""
    return [message[35] + (f"/{message[150]}" if 150 in message else "") for message in messages]


class FixPeer:
    def __init__(self, venue, user, dialect="fix-eu", number=1):
        self.connection = venue.exchange.connect(dialect)
        self.user, self.number = user, number
        self.instrument = f"55={TOTAL}" if dialect == "fix-eu" else STOCK

    @classmethod
    def on(cls, venue, user, dialect="fix-eu", logon="108=0"):
        peer = cls(venue, user, dialect)
        assert kinds(peer.send("A", f"98=0|{logon}")) == ["A"]
        return peer

    def message(self, type, body="", number=None, time=NOW):
        if number is None:
            number, self.number = self.number, self.number + 1
        return frame(f"35={type}|49={self.user}|56=EXCH|34={number}|52={time}|{body}")

    def send(self, *message, **options):
        return self.send_bytes(self.message(*message, **options))

    def send_bytes(self, data):
        self.connection.receive(data)
        return self.read()

    def read(self):
        return parse(self.connection.take())

    def order(self, id, side=1, size=100, price="10.00", more="", type="D", on=None):
        tags = dict(pairs(f"{on or self.instrument}|11={id}|54={side}|38={size}|40=2|44={price}|{more}"))
        return self.send(type, "|".join(f"{tag}={value}" for tag, value in tags.items() if value))

    def replace(self, id, original, *order, more="", **options):
        return self.order(id, *order, more=f"41={original}|{more}", type="G", **options)

    def cancel(self, id, original, more="54=1", on=None):
        return self.send("F", f"{on or self.instrument}|11={id}|41={original}|{more}")
