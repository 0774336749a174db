"""Captures as another exchange would have left them: other times, other ids, and only some of its clients."""

from nyxsim.capture.messages import read_messages
from nyxsim.capture.replay.outcome import Outcome
from nyxsim.capture.replay.player import Player
from nyxsim.capture.replay.venues import InProcess
from nyxsim.capture.writing import CaptureWriter
from nyxsim.exchange import Settings
from nyxsim.protocols.session import Logon
from nyxsim.protocols.wire import Message
from tests.venue import START, Venue

SHIFT = 7_000_000


class Scene:
    """`lines` is the capture, as (peer, inbound, message), and a test may edit it. No message is a close."""

    def __init__(self, dialect):
        self.venue = Venue(dialect=dialect)
        self.lines = []
        self.peers = []
        self.cancel_answers = 1 if dialect == "utp-us" else 2
        self.outsider = self.venue.user("OTHER")

    def log_on(self, user, last=0, **options):
        peer = self.venue.connect()
        self.peers.append(peer)
        self.send(peer, peer.dialect.write_logon(Logon(user, last, **options)))
        return peer

    def send(self, peer, frame):
        self.lines.append((peer, True, peer.dialect.wire.decode(frame)))
        peer.connection.receive(frame)
        return self.listen()

    def order(self, peer, *args, **fields):
        return self.send(peer, peer.requests.order(*args, SeqNum=len(self.lines), **fields))

    def other(self, *args, **fields):
        self.outsider.order(*args, **fields)
        return self.listen()

    def hang_up(self, peer):
        peer.drop()
        self.lines.append((peer, True, None))

    def listen(self):
        heard = [(peer, False, message) for peer in self.peers for message in peer.read()]
        self.lines += heard
        return [message for *_, message in heard]

    def edit(self, message, **fields):
        at = self.place(message)
        self.lines[at] = (*self.lines[at][:2], Message(message.layout, message.fields | fields))

    def place(self, message):
        return next(at for at, line in enumerate(self.lines) if line[2] is message)

    def write(self, path, seconds_apart=0.001):
        with path.open("wb") as file:
            writer, streams = CaptureWriter(file), {}
            for count, (peer, inbound, message) in enumerate(self.lines):
                time = (START + 86_400) * 10**9 + int(count * seconds_apart * 10**9)
                if peer not in streams:
                    streams[peer] = writer.open(
                        time, ("192.0.2.1", 40_000 + len(streams)), ("192.0.2.2", 7000)
                    )
                if message is None:
                    writer.close(time, streams[peer], True)
                else:
                    writer.data(time, streams[peer], inbound, shifted(message))
        return path

    def play(self, folder, seconds_apart=0.001, **options):
        found = []
        outcome = Outcome(found.append)
        path = self.write(folder / "foreign.pcapng", seconds_apart)
        Player(InProcess(Settings()), outcome, **options).play(read_messages(path))
        assert outcome.requests
        return found


def order_id(ack):
    return {name: ack[name] for name in ("OrderID", "MEOrderID") if name in ack.fields}


def spelt(requests, id):
    """A client id as the dialect writes it."""
    return requests.id(id) if requests.name == "utp-us" else id


def shifted(message):
    names = ("OrderID", "MEOrderID", "ExecID", "TransactTime")
    return message.layout.encode(
        {
            name: value + SHIFT if name in names and value and type(value) is int else value
            for name, value in message.fields.items()
        }
    )


def trading(scene, **options):
    """Takes 30 and 20, is hit for 10, and is cancelled: by its OrderID alone, where the dialect allows."""
    alice = scene.log_on("ALICE", **options)
    scene.other(1, "2", 30, 999)
    scene.other(2, "2", 20, 1000)
    ack, *_ = scene.order(alice, 1, "1", 100, 1000)
    scene.other(3, "2", 10, 1000)
    scene.send(alice, alice.requests.cancel(2, int(alice.dialect.name == "utp-us"), **order_id(ack)))
    return alice


def resting(scene, user="ALICE", orders=3):
    """Orders that rest, and a cancel of the first by its OrderID. Gives the peer and the acks."""
    peer = scene.log_on(user)
    acks = [scene.order(peer, id, cents=1000 - id)[0] for id in range(1, orders + 1)]
    scene.send(peer, peer.requests.cancel(orders + 1, 1, **order_id(acks[0])))
    return peer, acks
