"""PNP Blind, PNP Light, ALO and WAIT over real sockets, each asked for by its one field."""

from functools import partial

import pytest

from nyxsim.exchange import Settings
from nyxsim.server import Server
from tests.protocols.arcadirect.series import CALL, SERIES
from tests.sockets import Socket
from tests.venue import pick, types


@pytest.fixture
async def server():
    async with Server(Settings(clock="manual"), any_port=True) as server:
        yield server


@pytest.fixture
async def users(server):
    sockets = [await Socket.open(server, name, "arcadirect") for name in ("ANN", "BOB")]
    yield sockets
    for socket in sockets:
        socket.writer.close()


@pytest.mark.parametrize(
    ("market", "symbol", "fields", "liquidity"),
    [
        ("arca-options", SERIES, {**CALL, "ExDestination": 103}, "A"),
        ("amex-options", SERIES, {**CALL, "ExDestination": 104}, "A"),
        ("arca-equities", "XYZ", {}, "B"),
    ],
)
async def test_blind(server, users, market, symbol, fields, liquidity):
    """BLD-1, BLD-2, BLD-3, BLD-4, BLD-6"""
    ann, bob = users
    away = partial(server.control.set_away, market, symbol, ask_size=10)
    away(ask="1.10")
    (blind,) = await ann.order(1, "1", 10, 120, ExtendedPNP="B", **fields)
    assert blind["LiquidityIndicator"] == "2"
    assert not server.control.book(market, symbol).bids
    (shown,) = await ann.order(2, "1", 10, 100, ExtendedPNP="B", **fields)
    assert shown["LiquidityIndicator"] == "3"
    await bob.order(1, "2", 4, 100, **fields)
    assert pick(*await ann.send(), "ClOrdID", "LastPrice", "PriceScale", "LiquidityIndicator") == (
        1,
        11,
        "1",
        liquidity,
    )
    assert types(await ann.replace(3, 1, "1", 10, 125, **fields)) == ["E.1", "5.1"]
    away(ask="1.30")
    assert [level.size for level in server.control.book(market, symbol).bids] == [6, 10]
    (refused,) = await ann.replace(4, 3, "1", 10, 130, **fields)
    assert refused["Text"] == "Displayed Blind order would lock away"


async def test_light(server, users):
    """LIT-1, LIT-2, LIT-3"""
    ann, bob = users
    light = partial(ann.order, ExtendedPNP="L", **CALL)
    server.control.set_away("arca-options", SERIES, ask="1.10", ask_size=10)
    assert types(await light(1, "1", 5, 110)) == ["a.1", "4.1"]
    assert types(await light(2, "1", 5, 100)) == ["a.1"]
    await bob.order(1, "2", 20, 105, MaxFloor=5, **CALL)
    assert types(await light(3, "1", 6, 105)) == ["a.1", "4.1"]
    assert types(await light(4, "1", 5, 105)) == ["a.1", "2.1"]


async def test_alo(server, users):
    """ALO-1, ALO-2"""
    ann, bob = users
    alo = partial(ann.order, 1, "1", 5, ExtendedExecInst="A", **CALL)
    server.control.set_away("arca-options", SERIES, ask="1.10", ask_size=10)
    refusals = await alo(110) + await alo(100, TimeInForce="3")
    await bob.order(1, "2", 5, 105, **CALL)
    assert [reject["Text"] for reject in refusals + await alo(105)] == [
        "ALO order would lock or cross away quote",
        "ALO must be a day limit order",
        "ALO order would take liquidity",
    ]
    assert types(await alo(100)) == ["a.1"]
    await bob.order(2, "2", 5, 100, **CALL)
    assert pick(*await ann.send(), "LastShares", "LiquidityIndicator") == (5, "A")


async def test_wait(server, users):
    """WAI-1"""
    ann, bob = users
    await bob.order(1, "2", 10, 105, **CALL)
    for id in (1, 2):
        assert types(await ann.order(id, "1", 5, 105, ExtendedExecInst="W", **CALL)) == ["a.1"]
    server.control.advance(0.999)
    assert types(await ann.send(ann.requests.cancel(0, 2))) == ["6.1", "4.1"]
    server.control.advance(0.001)
    assert pick(*await ann.send(), "ClOrdID", "LastShares", "TransactTime") == (1, 5, (15 * 3600 + 1) * 10**6)
