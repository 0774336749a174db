"""Faults over HTTP and real sockets, and in a recording."""

import asyncio

import pytest

from nyxsim.capture.recorder import Recorder
from nyxsim.exchange import parse_settings
from nyxsim.server import Server
from tests.capture.test_exact import answers_today
from tests.control.test_api import running
from tests.sockets import Socket, until
from tests.venue import types

FAULTS = "/api/users/ANN/faults"


async def test_the_routes():
    async with running() as http:
        ann = await Socket.open(http.server, "ANN")
        await http.put(FAULTS, json={"drop_message": 1, "drop_probability": 0})
        shown = (await http.get(FAULTS)).json()
        assert shown["drop_message"] == 1
        assert (await http.put(FAULTS, json=shown)).json() == shown
        refused = await http.put(FAULTS, json={"user": 1})
        assert (refused.status_code, refused.json()["detail"][:17]) == (422, "user: unknown key")
        assert await ann.order(1) == []
        assert (await http.delete(FAULTS)).json()["drop_message"] is None
        assert "Faults" in (await http.get("/openapi.json")).json()["components"]["schemas"]


async def test_a_stalled_user_is_held_to_the_backlog_limit():
    async with running("[limits]\nbacklog = 5") as http:
        ann = await Socket.open(http.server, "ANN")
        await http.put(FAULTS, json={"interrupt": "stall"})
        ann.writer.write(ann.dialect.test_request * 10)
        assert await ann.rest() == b""


async def test_latency_slices_and_a_reset_on_sockets_and_in_their_recording(tmp_path):
    path, clock = tmp_path / "r.pcapng", asyncio.get_running_loop().time
    with Recorder(path) as recorder:
        settings = parse_settings("[users.ANN.faults]\nlatency_seconds = 0.05\njitter_seconds = 0.01")
        async with Server(settings, any_port=True, taps=[recorder]) as server:
            ann = await Socket.open(server, "ANN")
            started = clock()
            assert types(await ann.order(1)) == ["a"]
            assert clock() - started >= 0.045
            true = server.exchange.sessions["utp-eu", "ANN"].frames

            server.control.set_faults("ANN", slice_bytes=8, slice_seconds=0.01)
            ann.writer.write(ann.requests.order(2))
            reads = []
            async with asyncio.timeout(5):
                while sum(map(len, reads)) < len(true[0]):
                    reads.append(await ann.reader.read(1000))
            assert b"".join(reads) == true[1]
            assert len(reads) > 1

            server.control.set_faults("ANN", corrupt_probability=1, interrupt="reset", after_bytes=10)
            ann.writer.write(ann.requests.order(3))
            with pytest.raises(ConnectionResetError):
                await ann.rest()
            await until(lambda: not server.exchange.connections)
    today = answers_today(path)[0]
    assert today[:-10].endswith(true[1])
