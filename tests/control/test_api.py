import asyncio
import json
import re
import runpy
import socket
from contextlib import asynccontextmanager
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus

from nyxsim.control import ControlApi
from nyxsim.exchange import parse_settings
from nyxsim.server import Server
from tests.exchange.desk import SERIES, STOCK, Desk
from tests.sockets import Socket, until
from tests.venue import TOTAL, types

SHARE = f"/api/markets/europe/books/{TOTAL}"
NEW = "/api/markets/arca-equities/books/NEW"


@asynccontextmanager
async def running(text="", claimed_host=None):
    """With `claimed_host`, the API believes that it listens there. Its socket is on loopback all the same."""
    async with Server(parse_settings('clock = "manual"\n' + text), any_port=True) as server:
        settings = server.settings.model_copy(update={"host": claimed_host or server.settings.host})
        venue = SimpleNamespace(settings=settings, control=server.control, bind=server.bind)
        async with (
            ControlApi(venue) as api,
            httpx.AsyncClient(base_url=api.url, trust_env=False, verify=False) as http,
        ):
            http.server, http.token = server, api.token
            yield http


def stream(http, query="", **options):
    return connect(f"ws://127.0.0.1:{http.base_url.port}/api/stream{query}", proxy=None, **options)


async def test_a_day_through_the_api():
    async with running() as http:
        ann = await Socket.open(http.server, "ANN")
        assert (await http.put(f"{SHARE}/phase", json={"phase": "pre-opening"})).status_code == 200
        await ann.order(1, size=400, cents=1005)
        await ann.order(2, side="2", cents=1005)
        await http.put(f"{SHARE}/phase", json={"phase": "continuous"})
        book = {"phase": "continuous", "bids": [{"price": "10.05", "size": 300}], "asks": []}
        assert (await http.get(SHARE)).json() == book
        assert [order["leaves"] for order in (await http.get("/api/orders?finished=true")).json()] == [300, 0]
        assert (await http.get("/api/orders/2")).json()["state"] == "filled"
        await ann.send()
        assert (await http.post("/api/trades/1/correct", json={"price": "10.04"})).json()["price"] == "10.04"
        await http.post("/api/trades/1/bust")
        assert types(await ann.send()) == ["C"] * 4
        assert [trade["state"] for trade in (await http.get("/api/trades")).json()] == ["busted"]
        moved = await http.post("/api/clock/advance", json={"seconds": 2})
        assert moved.json() == {"clock": "manual", "time": "2010-03-17T15:00:02.000000Z"}
        await http.post("/api/sessions/utp-eu/ANN/disconnect")
        assert await ann.rest() == b""
        assert [session["connected"] for session in (await http.get("/api/sessions")).json()] == [False]
        bob = await Socket.open(http.server, "BOB")
        await http.post("/api/reset")
        assert await bob.rest() == b""
        assert (await http.get(SHARE)).json()["bids"] == []
        away = f"/api/markets/amex-options/books/{SERIES}/away"
        await http.put(away, content='{"ask": "1.10", "ask_size": 10}')
        assert (await http.get(away)).json() == {"bid": None, "bid_size": 0, "ask": "1.10", "ask_size": 10}
        for client in (ann, bob):
            client.writer.close()


async def test_bad_requests_name_their_cause_and_change_nothing():
    async def chunks():
        for _ in range(9):
            yield b" " * 8192

    cases = [
        ("PUT", f"{NEW}/away", '{"bid": ', 400, "not JSON"),
        ("PUT", f"{NEW}/away", b'{"bid": "\xff"}', 400, "not JSON"),
        ("PUT", f"{NEW}/away", "[" * 50_000, 400, "not JSON"),
        ("PUT", f"{NEW}/away", "[]", 422, "the body must be a JSON object"),
        ("PUT", f"{NEW}/away", "", 422, "the body is missing"),
        ("PUT", f"{NEW}/away", '{"bid": 1.1}', 422, "bid must be a string"),
        ("PUT", f"{NEW}/away", '{"bid": "\\ud800"}', 422, "bid "),
        ("PUT", f"{NEW}/away", '{"offer": "1"}', 422, "offer is not a key"),
        ("PUT", f"{NEW}/away", '{"bid_size": 5}', 422, "bid_size needs bid"),
        ("PUT", f"{NEW}/away", '{"bid": "1", "ask": "-1"}', 422, "ask must be above zero"),
        ("PUT", f"{NEW}/away", " " * 65_537, 413, "65536 bytes"),
        ("PUT", f"{NEW}/away", chunks(), 413, "65536 bytes"),
        ("PUT", f"{NEW}/phase", '{"phase": "reserved"}', 422, "phase must be 'pre-opening'"),
        ("GET", f"{NEW}?hidden=maybe", "", 422, "hidden must be"),
        ("GET", f"{NEW}%00", "", 422, "ASCII"),
        ("DELETE", NEW, "", 405, "no route DELETE"),
        ("GET", "/api/markets/asia/books/NEW", "", 404, "no market 'asia'"),
        ("GET", "/api/orders?limit=0", "", 422, "limit must be"),
        ("GET", "/api/stream", "", 426, "WebSocket"),
        ("POST", "/api/clock/advance", '{"seconds": NaN}', 422, "seconds must be 0 or more"),
        ("POST", "/api/clock/advance", '{"seconds": 1e300}', 422, "before 2200"),
        ("POST", "/api/clock/advance", '{"seconds": true}', 422, "seconds must be"),
        ("POST", "/api/reset", '{"market": "europe"}', 422, "market is not a key"),
        ("POST", f"/api/trades/{10**30}/bust", "", 404, "no trade"),
    ]
    async with running() as http:
        before = (await http.get("/api/markets")).json()
        for method, path, body, status, cause in cases:
            answer = await http.request(method, path, content=body)
            assert (answer.status_code, cause in answer.json()["detail"]) == (status, True), answer.text
        assert (await http.get("/api/markets")).json() == before


async def test_foreign_hosts_and_origins_are_refused():
    async with running('[control]\nhosts = ["Venue.test"]') as http:
        port = http.base_url.port
        for header, value, status in [
            ("Host", f"localhost:{port}", 200),
            ("Host", "[::1]", 200),
            ("Host", "venue.test:9000", 200),
            ("Origin", f"http://localhost:{port}", 200),
            ("Host", "other.test", 403),
            ("Host", "127.0.0.1.other.test", 403),
            ("Host", "192.0.2.1", 403),
            ("Origin", f"http://other.test:{port}", 403),
            ("Origin", "http://127.0.0.1:1", 403),
            ("Origin", "null", 403),
            ("Sec-Fetch-Site", "cross-site", 403),
        ]:
            assert (await http.get("/api/clock", headers={header: value})).status_code == status, value
        with pytest.raises(InvalidStatus, match="403"):
            await stream(http, origin="http://other.test")


async def test_beyond_loopback_a_token_is_made_and_needed():
    async with running(claimed_host="0.0.0.0") as http:
        assert len(http.token) >= 32
        for query in ("", "?token=wrong", "?token=é"):
            assert (await http.post(f"/api/reset{query}")).status_code == 401
        right = {"Authorization": f"Bearer {http.token}"}
        assert (await http.get("/api/clock", headers=right | {"Host": "192.0.2.1:9000"})).status_code == 200
        assert (await http.get("/api/clock", headers=right | {"Host": "other.test"})).status_code == 403
        with pytest.raises(InvalidStatus, match="401"):
            await stream(http)
        async with stream(http, f"?token={http.token}") as feed:
            assert json.loads(await feed.recv())["type"] == "snapshot"


async def test_a_token_in_the_settings_holds_on_loopback_and_no_page_loads_assets():
    async with running('[control]\ntoken = "sesame"') as http:
        assert (await http.get("/openapi.json")).status_code == 401
        paths = (await http.get("/openapi.json?token=sesame")).json()["paths"]
        assert {"/api/markets/{market}/books/{symbol}/away", "/api/reset", "/api/stream"} <= paths.keys()
        assert (await http.get("/docs?token=sesame")).status_code == 404


async def test_a_subscriber_that_never_reads_is_dropped_and_the_other_misses_nothing(monkeypatch):
    monkeypatch.setattr("nyxsim.control.stream._CLOSE_SECONDS", 0.01)
    bind = Server.bind

    def with_small_buffers(server, name):
        listening = bind(server, name)
        listening.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 32_768)
        return listening

    monkeypatch.setattr(Server, "bind", with_small_buffers)
    async with running("[limits]\nstream_backlog = 200\nstream_subscribers = 2") as http:
        slow, quick = await stream(http), await stream(http)
        slow.transport.pause_reading()
        with pytest.raises(InvalidStatus, match="429"):
            await stream(http)
        desk, subscriptions = Desk(http.server.exchange), http.server.exchange.feed.subscriptions
        numbers = [json.loads(await quick.recv())["seq"]]
        while len(subscriptions) == 2:
            assert len(numbers) < 100_000
            for _ in range(50):
                desk.buy(STOCK, 100, "10.00")
            numbers += [json.loads(await quick.recv())["seq"] for _ in range(100)]
        assert numbers == list(range(len(numbers)))
        await asyncio.sleep(0.05)
        slow.transport.resume_reading()
        async with asyncio.timeout(5):
            with pytest.raises(ConnectionClosed):  # noqa: PT012
                while True:
                    await slow.recv()
        await quick.close()
        await until(lambda: not subscriptions)


async def test_a_dropped_subscriber_that_still_reads_is_told_why():
    async with running("[limits]\nstream_backlog = 1") as http, stream(http) as feed:
        await feed.recv()
        Desk(http.server.exchange).buy(STOCK, 100, "10.00")
        with pytest.raises(ConnectionClosed, match=r"1008.*stream_backlog"):
            await feed.recv()


def test_the_manuals_example_runs(tmp_path, capsys):
    page = (Path(__file__).parents[2] / "docs/control.md").read_text()
    (tmp_path / "example.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    runpy.run_path(str(tmp_path / "example.py"))
    assert capsys.readouterr().out.startswith("http://127.0.0.1:")
