"""From text to a scenario. Whatever can be known to be wrong without playing it is refused here."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import fields
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from nyxsim.clients.details import restated, stated
from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.engine.orders import Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.warrants import AskReason
from nyxsim.exchange import Exchange, Settings
from nyxsim.exchange.auction_views import IndicatorsView, WarrantView
from nyxsim.exchange.operator import Operator
from nyxsim.exchange.settings_file import parse_settings
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.session import Logon, Role
from nyxsim.protocols.trading import Details, Quote, Request, Verb
from nyxsim.testing.scenarios import model as m
from nyxsim.testing.scenarios.checks import NEWS, SUBJECTS, observe
from nyxsim.testing.scenarios.words import Words
from nyxsim.textfile import InputError

FORMAT_VERSION = 1
_HEAD = ("title", "rules", "dialect", "set", "user")
_UNITS = {"ms": Decimal("0.001"), "s": Decimal(1), "min": Decimal(60), "h": Decimal(3600)}
_VERBS = ("buys", "sells", "replaces", "cancels", "asks", "quotes", "withdraws", "disconnects", "reconnects")
_WARRANT_FIELDS = [
    each.name
    for each in (*fields(WarrantView), *fields(IndicatorsView))
    if each.name not in ("theoretical", "indicators")
]


def parse(text: str, source: str, dialect: str | None = None) -> m.Scenario:
    """With a `dialect`, every user speaks that one."""
    if dialect is not None and dialect not in DIALECTS:
        raise InputError(f"there is no dialect {dialect!r}; there are {', '.join(DIALECTS)}")
    reader, lines = _Reader(dialect), []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        try:
            if line and not line.startswith("#") and (step := reader.read(line)):
                lines.append(m.Line(number, line, step))
        except (InputError, LayoutError) as error:
            raise InputError(f"{source}: line {number}: {error}") from None
    if not any(isinstance(line.step, m.Action | m.Expectation) for line in lines):
        raise InputError(
            f"{source}: there is nothing to play: write `scenario 1`, the users, and their steps"
        )
    name = Path(source).stem
    return m.Scenario(name, source, reader.title or name, reader.rules, reader.settings, reader.users, lines)


class _Reader:
    def __init__(self, forced: str | None) -> None:
        self.title = ""
        self.rules: list[str] = []
        self.users: dict[str, m.User] = {}
        self._forced = forced
        self._dialect = "utp-eu"
        self._written: dict[str, str] = {}
        self._toml = ['clock = "manual"']
        self._symbols: dict[str, tuple[str, str | None]] = {}
        self._orders: dict[str, dict[str, Details]] = {}
        self._versioned = self._begun = False
        self._statements: dict[str, Callable[[Words], Any]] = {
            "symbol": self._symbol,
            "watch": lambda words: m.Watch(self._seen("displayed", self._listing(words))),
            "away": self._away,
            "phase": self._phase,
            "wait": self._wait,
            "bust": lambda words: m.Amend(_trade(words)),
            "correct": self._correct,
            "drop": self._drop,
            "expect": self._expect,
        }

    @cached_property
    def settings(self) -> Settings:
        return parse_settings("\n".join(self._toml), "set")

    @cached_property
    def _rehearsal(self) -> Operator:
        """A venue with no sockets, which judges the arguments of each operation."""
        return Operator(Exchange(self.settings))

    def read(self, line: str) -> Any:
        first, rest = (*line.split(maxsplit=1), "")[:2]
        if not self._versioned:
            self._version(Words(line))
        elif line.startswith(">"):
            return m.Say(line[1:].strip())
        elif first in _HEAD:
            self._head(first, rest)
        else:
            self._begun |= first != "symbol"
            if first == "fault":
                return self._fault(rest)
            words = Words(line)
            word = words.one_of([*self.users, *self._statements, "fault", *_HEAD], "a user or a statement")
            step = self._request(word, words) if word in self.users else self._statements[word](words)
            words.end()
            return step
        return None

    def _version(self, words: Words) -> None:
        if not words.skip("scenario"):
            raise words.wrong(f"the first line to be `scenario {FORMAT_VERSION}`")
        if not 1 <= (version := words.count("a format version")) <= FORMAT_VERSION:
            raise InputError(f"this nyxsim reads scenarios of version {FORMAT_VERSION}, not {version}")
        words.end()
        self._versioned = True

    def _head(self, first: str, rest: str) -> None:
        if self._begun:
            raise InputError(f"`{first}` must come before the first step")
        if first == "title":
            self.title = rest
            return
        if first == "set":
            _toml(rest, "set sessions.throttle = 10")
            if re.match(r"(clock|host|ports|control)\b", rest):
                raise InputError("a scenario has the manual clock and free loopback ports: remove this line")
            self._toml.append(rest)
            self.settings = parse_settings("\n".join(self._toml), "set")
            return
        words = Words(rest)
        if first == "rules":
            while words.left:
                self.rules.append(words.text("a rule id such as BLD-1", r"[A-Z]+-\d+"))
                words.skip(",")
        elif first == "dialect":
            if self.users:
                raise InputError("`dialect` must come before the users")
            self._dialect = words.one_of(DIALECTS, "a dialect")
        else:
            self._user(words)
        words.end()

    def _user(self, words: Words) -> None:
        name = words.text("a user's name", r"[\w.-]+")
        if name in (*self.users, *self._statements, *_HEAD, *SUBJECTS, "fault"):
            raise InputError(f"the name {name} is taken: choose another")
        written = words.one_of(DIALECTS, "a dialect") if words.skip("on") else self._dialect
        flags = set()
        while words.left:
            flags.add(words.one_of(["cancel-on-disconnect", "verbose"]))
        spoken = self._forced or written
        DIALECTS[spoken]().write_logon(Logon(name, 0, False, False))
        self.users[name] = m.User(
            spoken, spoken == written, "cancel-on-disconnect" in flags, "verbose" in flags
        )
        self._written[name], self._orders[name] = written, {}

    def _symbol(self, words: Words) -> None:
        name = words.text("a name, as in `symbol CALL = XYZ300118C00050000`")
        words.one_of(["="])
        if words.peek() not in ("buy", "sell"):
            self._symbols[name] = self._named(words)
            return
        legs: list[str] = []
        while not legs or words.skip(","):
            side, ratio = words.one_of(["buy", "sell"]), words.count("a ratio such as 1")
            leg = words.text("a symbol")
            legs.append(f"{side[0].upper()}{ratio}-{self._symbols.get(leg, (leg,))[0]}")
        self._symbols[name] = "_".join(legs), self._on(words)

    def _on(self, words: Words) -> str | None:
        markets = dict.fromkeys(market for kind in DIALECTS.values() for market in kind.markets)
        return words.one_of(markets, "a market") if words.skip("on") else None

    def _named(self, words: Words) -> tuple[str, str | None]:
        name = words.text("a symbol")
        symbol, market = self._symbols.get(name, (name, None))
        return symbol, self._on(words) or market

    def _listing(self, words: Words) -> m.Listing:
        return self._placed(*self._named(words), next(iter(self._written.values()), self._dialect))

    def _placed(self, symbol: str, market: str | None, dialect: str) -> m.Listing:
        listed = self.settings.markets
        if market:
            return m.Listing(market, symbol)
        if symbol in listed.warrants.instruments:
            return m.Listing("warrants", symbol)
        if re.fullmatch(r".+\d{6}[CP]\d{8}", symbol) or ("_" in symbol and parse_legs(symbol)):
            return m.Listing("arca-options", symbol)
        european = symbol in listed.europe.instruments
        return m.Listing("europe" if european else DIALECTS[dialect].markets[0], symbol)

    def _label(self, user: str, words: Words) -> str:
        return words.one_of(self._orders[user], f"an order that {user} has named with `as`")

    def _request(self, user: str, words: Words) -> m.Action:
        match verb := words.one_of(_VERBS):
            case "buys" | "sells":
                return self._enter(user, Side.BUY if verb == "buys" else Side.SELL, words)
            case "replaces":
                label = self._label(user, words)
                words.one_of(["with"])
                if not words.left:
                    raise words.wrong("a size, `at PRICE` or an instruction")
                size = words.count() if words.peek()[:1].isdigit() else None
                price = words.number() if words.skip("at") else None
                changes, old = words.instructions(), self._orders[user][label]
                self._carry(user, Request(Verb.REPLACE, 2, restated(old, size, price, changes), 1, 1, old))
                return m.Replace(user, label, size, price, changes)
            case "cancels":
                if words.skip("all"):
                    return m.Call(user, "cancel_all")
                return m.Call(user, "cancel", self._label(user, words))
            case "asks":
                words.one_of(["about"])
                return m.Call(user, "status", self._label(user, words))
            case "quotes" | "withdraws":
                return self._quote(user, words, verb == "quotes")
        return m.Call(user, "close" if verb == "disconnects" else "reconnect")

    def _enter(self, user: str, side: Side, words: Words) -> m.Enter:
        size, (symbol, market) = words.count(), self._named(words)
        price = words.number() if words.skip("at") and words.peek() != "market" else None
        given, dialect = words.instructions(), self.users[user].dialect
        placed = self._placed(symbol, market, self._written[user]).market
        if placed not in (reached := DIALECTS[dialect].markets):
            raise InputError(f"{symbol} is on {placed}, and {user}'s {dialect} has only {', '.join(reached)}")
        if market and market not in ("europe", "warrants", "nyse"):
            given["market"] = market
        details = stated(symbol, side, size, price, given)
        self._carry(user, Request(Verb.ENTER, 1, details))
        label = (
            words.text("a name for the order, other than all", r"(?!all$)[\w-]+")
            if words.skip("as")
            else None
        )
        if label:
            self._orders[user][label] = details
        return m.Enter(user, details, label)

    def _carry(self, user: str, request: Request) -> None:
        self.settings.dialect(self.users[user].dialect).translator().write(request, 1, user)

    def _quote(self, user: str, words: Words, two_way: bool) -> m.Call:
        symbol = self._named(words)[0]
        bids, offers = words.sides() if two_way else ([], [])
        (bid, bid_size), (offer, offer_size) = (side[0] if side else (None, 0) for side in (bids, offers))
        translator = self.settings.dialect(self.users[user].dialect).translator()
        translator.write_quote(Quote(1, symbol, bid, bid_size, offer, offer_size), 1)
        if not (bids or offers):
            return m.Call(user, "cancel_quote", arguments={"symbol": symbol})
        if any(level.size == 0 for level in bids + offers):
            raise InputError("a quote's size cannot be 0: write none for that side")
        sizes = {"size": bid_size or offer_size, "offer_size": offer_size or None}
        return m.Call(user, "quote", arguments={"symbol": symbol, "bid": bid, "offer": offer, **sizes})

    def _operate(self, name: str, **arguments: Any) -> m.Operate:
        self._rehearsal.perform(name, arguments)
        return m.Operate(name, arguments)

    def _away(self, words: Words) -> m.Operate:
        arguments: dict[str, Any] = self._listing(words)._asdict()
        for name, levels in zip(("bid", "ask"), words.sides(), strict=True):
            if levels:
                arguments[name], arguments[f"{name}_size"] = levels[0]
        return self._operate("set_away", **arguments)

    def _phase(self, words: Words) -> m.Operate:
        market, symbol = self._listing(words)
        whole = any(symbol == each.name for each in self._rehearsal.markets())
        where = {"market": symbol, "symbol": None} if whole else {"market": market, "symbol": symbol}
        return self._operate("set_phase", **where, phase=words.text("a phase such as halted"))

    def _wait(self, words: Words) -> m.Operate:
        span = words.number("a time such as `1 s`") * _UNITS[words.one_of(_UNITS, "a unit")]
        return self._operate("advance", seconds=span)

    def _correct(self, words: Words) -> m.Amend:
        trade = _trade(words)
        words.one_of(["to"])
        price, size = words.size_at_price()
        if not (size and price and price > 0):
            raise InputError("a correction needs a size and a price above zero; to void the trade, bust it")
        return m.Amend(trade, size, price)

    def _drop(self, words: Words) -> m.Operate:
        user = words.one_of(self.users, "a user")
        return m.Operate("disconnect", {"dialect": self.users[user].dialect, "user": user})

    def _fault(self, text: str) -> m.Operate:
        user = (words := Words(text)).one_of(self.users, "a user")
        if words.skip("none"):
            words.end()
            return self._operate("clear_faults", user=user)
        table = f"faults = {{{text.removeprefix(user)}}}"
        return self._operate("set_faults", user=user, **_toml(table, f"fault {user} latency_seconds = 0.5"))

    def _expect(self, words: Words) -> m.Expectation:
        subject = words.one_of([*self.users, *SUBJECTS], "a user or a subject")
        if subject not in self.users:
            return self._state(subject, words)
        kind = words.one_of([*NEWS, "nothing", "disconnected", "message"])
        if kind == "message":
            dialect = self.settings.dialect(self._written[subject])
            ids = [
                id for id, layout in dialect.wire.layouts.items() if dialect.role(layout) is Role.APPLICATION
            ]
            type = words.one_of(ids, f"a message type of {dialect.name}")
            return m.ExpectMessage(subject, type, words.pairs(dialect.wire[type].fields))
        wanted: dict[str, Any] = {}
        if kind in ("filled", "corrected"):
            wanted["size"] = words.count()
            if words.skip("at"):
                wanted["price"] = words.number()
            if kind == "filled" and words.peek() not in ("", "for"):
                wanted["liquidity"] = words.one_of(["added", "removed", "auction", "routed"])
        elif kind == "refused":
            if words.peek()[:1].isdigit():
                wanted["code"] = words.count("a code")
            if words.peek() not in ("", "for"):
                wanted["text"] = words.text('a code, or a "text" in quotes', '".*"')
        elif kind == "accepted" and words.skip("blind"):
            wanted["blind"] = True
        elif kind == "afq" and words.left:
            wanted["reason"] = words.one_of(list(AskReason))
        elif kind == "nothing":
            wanted["more"] = words.skip("more")
        of_order = kind in NEWS and kind not in ("refused", "rfe", "afq") and words.skip("for")
        return m.ExpectNews(subject, kind, wanted, self._label(subject, words) if of_order else None)

    def _state(self, subject: str, words: Words) -> m.ExpectState:
        wanted: dict[str, Any]
        if subject == "trades":
            trades: list[m.Level] = []
            if not words.skip("none"):
                while not trades or words.skip(","):
                    trades.append(words.size_at_price())
            return m.ExpectState(subject, m.Listing("", ""), {"trades": trades})
        if subject == "fees":
            firm = words.text("a firm")
            return m.ExpectState(
                subject, m.Listing("", firm), {"fees": words.number("an amount such as 0.20")}
            )
        listing = self._seen(subject, self._listing(words))
        if subject == "phase":
            wanted = {"phase": words.one_of(list(Phase))}
        elif subject == "warrant":
            if not (wanted := words.pairs(_WARRANT_FIELDS)):
                raise words.wrong("FIELD=VALUE")
        elif subject == "derived":
            bid, _, offer = words.price_or_none(), words.one_of(["/"]), words.price_or_none()
            wanted = {"bid": bid, "offer": offer}
        elif subject == "auction":
            price, size = (None, 0) if words.skip("none") else words.size_at_price()
            wanted = {"price": price, "size": size}
        else:
            wanted = dict(zip(("bids", "offers"), words.sides(deep=True), strict=True))
        return m.ExpectState(subject, listing, wanted)

    def _seen(self, subject: str, listing: m.Listing) -> m.Listing:
        observe(self._rehearsal, subject, listing)
        return listing


def _trade(words: Words) -> int | None:
    words.one_of(["trade"])
    return (
        None if words.skip("last") else int(words.text("a trade's number from 1, or last", r"[1-9]\d{0,8}"))
    )


def _toml(text: str, example: str) -> dict[str, Any]:
    try:
        if not text.startswith("[") and (table := tomllib.loads(text)):
            return table
    except (ValueError, RecursionError):
        pass
    raise InputError(f"expected KEY = VALUE with any text in quotes, as in `{example}`")
