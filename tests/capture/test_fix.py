"""FIX through decode, encode, replay and the console's tape."""

import asyncio
from io import BytesIO

import pytest

from nyxsim.capture.encode import encode_capture
from nyxsim.capture.filters import frame_filter
from nyxsim.capture.items import Frame, Problem
from nyxsim.capture.json_lines import json_line
from nyxsim.capture.messages import read_messages
from nyxsim.capture.replay import stand_in
from nyxsim.capture.replay.outcome import Outcome
from nyxsim.capture.replay.player import Player
from nyxsim.capture.replay.venues import InProcess
from nyxsim.capture.writing import CaptureWriter
from nyxsim.control.console.tape import Tape
from nyxsim.exchange import Exchange, Settings
from tests.protocols.fix.peer import NOW, FixPeer, frame, kinds, parse, view
from tests.venue import START, Venue

both_ports = pytest.mark.parametrize("port", ["fix-eu", "fix-arca"])


class Desk(FixPeer):
    """It keeps what is said, with the exchange's ids as some other exchange might spell them."""

    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.said = []

    def send_bytes(self, data):
        self.said.append((True, foreign(parse(data)[0])))
        return super().send_bytes(data)

    def read(self):
        answers = super().read()
        self.said += [(False, foreign(each)) for each in answers]
        return answers


def foreign(message):
    spelt = message | {tag: f"X{message[tag]}" for tag in (17, 37) if tag in message}
    return frame("|".join(f"{tag}={value}" for tag, value in spelt.items() if tag not in (8, 9, 10)))


def session(port):
    """Takes 30 on entry, is hit for 10, and is cancelled, with session messages in between."""
    venue = Venue()
    desk, other = Desk.on(venue, "ALICE", port, "108=30|95=3|96=011"), FixPeer.on(venue, "OTHER", port)
    other.order("s1", 2, 30)
    ack, _ = desk.order("a1")
    desk.send("1", "112=PING")
    other.order("s2", 2, 10)
    desk.read()
    desk.send("2", "7=2|16=0")
    desk.cancel("a2", "a1", f"54=1|37={ack[37]}")
    desk.send("5")
    return desk.said


def capture(said, tcp_port=7000):
    file = BytesIO()
    writer, time = CaptureWriter(file), (START + 86_400) * 10**9
    stream = writer.open(time, ("192.0.2.1", 40_000), ("192.0.2.2", tcp_port))
    for count, (inbound, data) in enumerate(said):
        writer.data(time + count * 10**6, stream, inbound, data)
    return file.getvalue()


def items(data, kind=Frame):
    return [item for item in read_messages(BytesIO(data)) if isinstance(item, kind)]


def played(said, **options):
    found = []
    Player(InProcess(Settings()), Outcome(found.append), **options).play(
        read_messages(BytesIO(capture(said)))
    )
    return found


@both_ports
def test_tags_tell_the_port_and_the_lines_encode_to_the_same_bytes(port):
    said = session(port)
    frames = items(capture(said, 9004 if port == "fix-arca" else 9005))
    assert {(each.dialect.name, each.user) for each in frames} == {(port, "ALICE")}
    again = items(encode_capture("\n".join(map(json_line, frames)), "", Settings()))
    assert [(each.direction == "in", each.data) for each in again] == said


def test_without_telling_tags_the_tcp_port_decides():
    logons = session("fix-eu")[:2]
    assert [items(capture(logons, port))[0].dialect.name for port in (9004, 9005)] == ["fix-eu", "fix-arca"]


def test_a_repeated_tag_survives_encode():
    odd = frame(f"35=D|49=A|56=ARCA|34=2|52={NOW}|375=X|375=Y")
    assert items(encode_capture(json_line(items(odd)[0]), "", Settings()))[0].data == odd


@pytest.mark.parametrize("separator", [b"\x01", b"|", b"^A"])
def test_a_log_has_both_directions(separator):
    said = session("fix-eu")
    log = b"".join(b"15:00:00 : " + data.replace(b"\x01", separator) + b"\r\n" for _, data in said)
    assert [(each.direction == "in", each.data) for each in items(log)] == said
    assert items(log, Problem) == []


def test_pickup_in_mid_message_and_garbled_bytes_are_reported():
    first, second, third, fourth = (data for _, data in session("fix-eu")[2:6])
    stream = first[9:] + second + third.replace(b"ALICE", b"ALICF") + fourth
    assert [each.data for each in items(stream)] == [second, fourth]
    late, garbled, lost = (each.text for each in items(stream, Problem))
    assert late.startswith(f"passed over {len(first) - 9} bytes")
    assert garbled.startswith("garbled: a wrong BodyLength or CheckSum")
    assert lost.startswith(f"passed over {len(third)} bytes")


def test_an_order_is_followed_to_its_cancel():
    wanted = frame_filter(["ALICE"], ["D", "F"], ["a1"])
    assert [each.layout.id for each in items(capture(session("fix-eu"))) if wanted(each)] == ["D", "F"]


@both_ports
def test_a_foreign_session_replays_with_the_counterparty_and_not_without(port):
    said = session(port)
    assert played(said, counterparty=True) == []
    assert played(said[2:], counterparty=True) == []
    assert sum(each.text.endswith("is missing") for each in played(said)) == 2


def test_a_difference_names_its_tag_and_a_price_may_be_spelt_otherwise():
    said = session("fix-eu")
    said[3] = (False, foreign(parse(said[3][1])[0] | {44: "10.0000", 151: "99"}))
    (found,) = played(said, counterparty=True)
    assert found.details[1:] == (("LeavesQty (151)", "recorded '99', now '100'"),)


@both_ports
async def test_as_the_exchange_it_answers_under_the_live_names_and_numbers(port):
    data, found, ready = capture(session(port)), [], asyncio.Future()
    exchange = stand_in.StandIn(lambda: read_messages(BytesIO(data)), Outcome(found.append), timeout=5)
    live = FixPeer(Venue(), "LIVE", port)
    async with asyncio.timeout(10):
        serving = asyncio.create_task(exchange.serve(0, ready.set_result))
        reader, writer = await asyncio.open_connection(stand_in.HOST, await ready)
        live.send_bytes = writer.write
        live.send("A", "98=0|108=30")
        live.send("1", "112=HELLO")
        live.order("mine")
        order_id = next(each for each in items(data) if each.layout.id == "8").decode()["37"]
        live.cancel("gone", "mine", f"54=1|37={order_id}")
        live.send("5")
        answers = parse(await reader.read())
        writer.close()
        await serving
    assert found == []
    assert kinds(answers)[:5] + kinds(answers)[-2:] == ["A", "0", "8/0", "8/1", "8/1", "8/4", "5"]
    assert view(answers, 56, 34) == [("LIVE", str(number + 1)) for number in range(len(answers))]
    assert (answers[1][112], answers[2][11], answers[-2][41]) == ("HELLO", "mine", "mine")


def test_the_tape_lights_each_tag():
    exchange, order = Exchange(), session("fix-eu")[2][1]
    tape = Tape(exchange)
    tape.see(exchange.connect("fix-eu"), True, order[5:] + order + b"garbled bytes\x01" + order[:20])
    sample = tape.take()
    (entry,) = sample.messages
    assert sample.skipped_bytes == len(order) - 5 + 14
    lit = {span.name: order[span.start : span.stop] for span in entry.fields}
    assert (lit["ClOrdID (11)"], b"".join(lit.values())) == (b"11=a1\x01", order)
