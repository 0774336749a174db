"""The recorded exchange, played to a live client."""

import asyncio
from contextlib import asynccontextmanager

from nyxsim.capture.messages import read_messages
from nyxsim.capture.replay import stand_in
from nyxsim.capture.replay.outcome import Outcome
from nyxsim.protocols.session import Logon
from tests.capture.replay.foreign import SHIFT, order_id, resting, spelt, trading


class Live:
    def __init__(self, dialect, reader, writer):
        self.dialect, self.reader, self.writer = dialect, reader, writer

    async def ask(self, frame, count=1):
        self.writer.write(frame)
        answers = []
        for _ in range(count):
            head = await self.reader.readexactly(4)
            rest = await self.reader.readexactly(int.from_bytes(head[2:]) - 4)
            answers.append(self.dialect.wire.decode(head + rest))
        return answers


@asynccontextmanager
async def playing(scene, folder, found):
    path, port = scene.write(folder / "foreign.pcapng"), asyncio.Future()
    exchange = stand_in.StandIn(lambda: read_messages(path), Outcome(found.append), timeout=5)
    async with asyncio.timeout(10):
        serving = asyncio.create_task(exchange.serve(0, port.set_result))
        live = Live(scene.peers[0].dialect, *await asyncio.open_connection(stand_in.HOST, await port))
        (answer,) = await live.ask(live.dialect.write_logon(Logon("LIVE")))
        assert "LIVE" in answer.fields.values()
        yield live
        live.writer.close()
        await serving


async def test_the_client_gets_the_recorded_answers_under_its_own_ids(scene, tmp_path):
    requests, found = trading(scene).requests, []
    async with playing(scene, tmp_path, found) as live:
        assert [each.type for each in await live.ask(live.dialect.test_request)] == [requests.heartbeat]
        mine = spelt(requests, 501)
        ack, *fills = await live.ask(requests.order(501), 4)
        assert [(fill["ClOrdID"], fill["LastShares"]) for fill in fills] == [
            (mine, 30),
            (mine, 20),
            (mine, 10),
        ]
        assert max(order_id(ack).values()) > SHIFT
        *_, killed = await live.ask(
            requests.cancel(502, 501 if requests.name == "utp-us" else 0, **order_id(ack)),
            scene.cancel_answers,
        )
        assert (killed.type, killed.fields.get("OrigClOrdID") or killed["ClOrdID"], killed["SeqNum"]) == (
            requests.killed,
            mine,
            4 + scene.cancel_answers,
        )
    assert found == []


async def test_a_client_may_wait_where_the_recorded_one_did_not(scene, tmp_path):
    (peer, _), found = resting(scene), []
    scene.lines[2:] = sorted(scene.lines[2:], key=lambda line: not line[1])
    async with playing(scene, tmp_path, found) as live:
        acks = [(await live.ask(peer.requests.order(70 + id, cents=1000 - id)))[0] for id in (1, 2, 3)]
        assert [ack["ClOrdID"] for ack in acks] == [spelt(peer.requests, id) for id in (71, 72, 73)]
        await live.ask(peer.requests.cancel(74, 71, **order_id(acks[0])), scene.cancel_answers)
    assert found == []


async def test_departures_are_told_once_each(scene, tmp_path):
    (peer, _), found = resting(scene), []
    async with playing(scene, tmp_path, found) as live:
        await live.ask(peer.requests.order(1, size=7, cents=999))
        (ack,) = await live.ask(peer.requests.order(3, cents=997))
        assert (ack["ClOrdID"], ack["SeqNum"]) == (spelt(peer.requests, 3), 2)
    changed, left_out, gone = found
    assert changed.details[1:] == (("OrderQty", "recorded 100, now 7"),)
    assert (left_out.text, gone.text) == ("a request was left out", "the client hung up, before this request")
