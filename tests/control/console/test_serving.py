import json

import httpx
import pytest
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

from nyxsim.control import ControlApi
from nyxsim.control.console.tape import Tape, spans
from nyxsim.exchange import Exchange, Operator, OperatorError, parse_settings
from nyxsim.server import Server
from tests.capture.made import BINARY
from tests.capture.wireshark import samples
from tests.sockets import until

SPREAD = "B1-XYZ300118C00050000_S1-XYZ300118C00055000"


async def test_only_the_page_is_served_without_the_token_and_a_closed_console_leaves_no_tap():
    async with (
        Server(parse_settings('[control]\ntoken = "sesame"'), any_port=True) as server,
        ControlApi(server) as api,
        httpx.AsyncClient(base_url=api.url, trust_env=False, verify=False) as http,
    ):
        assert "default-src 'none'" in (await http.get("/")).headers["content-security-policy"]
        assert (await http.post("/console/orders", json={})).status_code == 401
        async with connect(f"ws{api.url[4:]}/console/live?token=sesame", proxy=None) as live:
            await live.send('{"market": "europe", "symbol": "NEW"}')
            assert json.loads(await live.recv())["venue"]["book"] is None
            assert len(server._taps) == 1
            await live.send("[]")
            with pytest.raises(ConnectionClosed, match="1008"):
                await live.recv()
        await until(lambda: not server._taps)


@pytest.mark.parametrize("dialect", BINARY)
def test_spans_cover_each_frame_exactly(dialect):
    for layout in BINARY[dialect]().wire.layouts.values():
        for frame in samples(layout):
            assert b"".join(frame[span.start : span.stop] for span in spans(layout, frame)) == frame


def test_the_tape_joins_in_mid_frame_and_counts_every_byte_that_it_skips():
    exchange = Exchange()
    tape, connection = Tape(exchange), exchange.connect("utp-eu")
    beat = connection.dialect.heartbeat
    for byte in beat[1:] + beat:
        tape.see(connection, True, bytes([byte]))
    joined = tape.take()
    assert ([each.hex for each in joined.messages], joined.skipped_bytes) == ([beat.hex()], len(beat) - 1)
    tape.see(connection, True, beat * 50_000)
    flood = tape.take()
    assert (len(flood.messages), flood.skipped_bytes) == (15, (50_000 - 15) * len(beat))


def test_what_the_ticket_did_is_repeated_from_its_record():
    first, second, record = Operator(Exchange()), Operator(Exchange()), []
    first.listeners.append(lambda *action: record.append(json.dumps(action)))
    with pytest.raises(OperatorError, match="rejected"):
        first.console_order("arca-equities", "NEW", "buy", 10)
    with pytest.raises(OperatorError, match=r"order_type must be one of .* not 'blind'"):
        first.console_order("europe", "NEW", "buy", 10, "1", "blind")
    bid = first.console_order("arca-options", SPREAD, "buy", 10, "-0.10")
    assert first.console_order("arca-options", SPREAD, "sell", 5, "0.00").side == "sell"
    book = first.complex_book("arca-options", SPREAD)
    assert (book.bids[0].price, book.asks[0].price) == ("-0.10", "0.00")
    first.console_cancel(bid.id)
    for action in record:
        second.perform(*json.loads(action))
    assert second.orders(finished=True) == first.orders(finished=True)
    assert second.markets() == first.markets()
