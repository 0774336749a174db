"""Seeded traffic on every market, as steps that any venue can be put through."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, time
from decimal import Decimal
from random import Random

from nyxsim.engine.orders import Side
from nyxsim.exchange import Operator, OperatorError, Settings, parse_settings
from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import BadRequest, Details, Quote, Request, Verb
from tests.venue import TOTAL

SETTINGS = parse_settings(
    'clock = "manual"\n[sessions]\nheartbeat_seconds = 0\n[markets.arca-options]\nflash_seconds = 0.5'
)
A, B, WARRANT = "XYZ300118C00050000", "XYZ300118C00055000", "FRWARRANT001"
RESERVE, MARKET = {"max_floor": 100}, {"price_type": "market"}
OPTION_KINDS = [
    *({name: True} for name in ("pnp", "blind", "light", "alo", "wait", "all_or_none")),
    *(RESERVE, {"blind": True} | RESERVE, {"stop": "1.10"}, {"market": "amex-options", "customer": True}),
]
BOOKS = [
    ("utp-eu", "europe", TOTAL, 1000, [
        RESERVE, MARKET, {"price_type": "peg"}, {"price_type": "market-to-limit"}, {"passive": True},
        {"validity": "on-close"}, {"expiry": time(15, 0, 20)}, {"expiry": date(2010, 3, 19)},
    ]),
    ("utp-eu", "warrants", WARRANT, 100, [MARKET]),
    ("arcadirect", "arca-equities", "XYZ", 1000, [
        RESERVE, {"blind": True}, {"hidden": True}, {"self_trade": "decrement", "firm": "ONE"},
        *({"price_type": kind} for kind in ("midpoint", "peg", "market-peg")),
    ]),
    ("arcadirect", "arca-options", A, 100, OPTION_KINDS),
    ("arcadirect", "arca-options", B, 200, OPTION_KINDS),
    ("arcadirect", "arca-options", f"B1-{B}_S1-{A}", 100, [{"plus": True}, {"plus": True, "wait": True}]),
]  # fmt: skip
USERS = [("utp-eu", "ISSUER"), *((d, user) for d in ("utp-eu", "arcadirect") for user in ("ANN", "BOB"))]
PHASES = ["pre-opening", "closing-call", "halted", "closed", *["continuous"] * 12]


def steps(seed, count):
    """Each is (dialect, user, frame), or (None, an operation's name, its arguments)."""
    random, sent = Random(seed), []
    translators = {name: Settings().dialect(name).translator() for name in ("utp-eu", "arcadirect")}
    for id in range(1, count + 1):
        dialect, market, symbol, cents, kinds = random.choice(BOOKS)
        user, luck = random.choice(["ANN", "BOB"]), random.random()
        low, high = sorted(Decimal(cents + 5 * random.randint(-4, 4)) / 100 for _ in range(2))
        where = {"market": market, "symbol": symbol}
        with suppress(BadRequest):
            if luck < 0.06:
                yield None, "advance", {"seconds": random.choice([0.2, 0.4, 1])}
            elif luck < 0.09:
                yield None, "set_phase", where | {"phase": random.choice(PHASES)}
            elif luck < 0.093:
                yield None, "roll_day", {}
            elif luck < 0.1:
                issuer = {"symbol": WARRANT, "answers": "late", "size": 200}
                yield None, *random.choice([("start_issuer", issuer), ("stop_issuer", {"symbol": WARRANT})])
            elif luck < 0.25 and market == "warrants":
                quote = Quote(id, symbol, low, 300, *random.choice([(high, 300), (high, 300), (None, 0)]))
                yield dialect, "ISSUER", translators[dialect].write_quote(quote, id)
            elif luck < 0.25:
                yield None, "set_away", where | {"bid": str(low), "ask": str(high)}
            elif luck < 0.45 and sent:
                dialect, user, old_id, old = random.choice(sent[-30:])
                new = replace(old, size=random.randint(1, 4) * 100)
                changes = [Request(Verb.CANCEL, old_id, old), Request(Verb.REPLACE, id, new, old_id, 0, old)]
                yield dialect, user, translators[dialect].write(random.choice(changes), id, user)
                sent.append((dialect, user, id, new))
            else:
                kind = random.choice([{}, random.choice(kinds), random.choice(kinds)])
                price = (
                    None
                    if kind.get("price_type") in ("market", "market-to-limit")
                    else random.choice([low, high])
                )
                details = Details(symbol, random.choice(list(Side)), random.randint(1, 4) * 100, price, kind)
                yield dialect, user, translators[dialect].write(Request(Verb.ENTER, id, details), id, user)
                sent.append((dialect, user, id, details))


def play(exchange, step):
    """No two steps share a time, since timers that are due together may swap at a restart."""
    exchange.advance(exchange.now + 1000)
    for key in USERS:
        if key not in exchange.sessions or exchange.sessions[key].connection is None:
            connection = exchange.connect(key[0])
            connection.receive(connection.dialect.write_logon(Logon(key[1], -1, verbose=key[1] == "BOB")))
    dialect, name, content = step
    if dialect is None:
        with suppress(OperatorError):
            Operator(exchange).perform(name, content)
    else:
        exchange.sessions[dialect, name].connection.receive(content)


def outcome(exchange):
    """All that was said to each user, and all that the operator can see."""
    control = Operator(exchange)
    said = {key: (session.last_received, list(session.frames)) for key, session in exchange.sessions.items()}
    return (
        said,
        control.orders(),
        control.warrants(),
        control.fees(),
        control.clock(),
        control.markets()[0].phase,
    )
