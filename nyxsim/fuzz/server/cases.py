"""From a seed to steps. Any step may be left out: a user who is not connected logs on when needed."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from random import Random
from typing import NamedTuple

from nyxsim.engine.orders import Side
from nyxsim.fuzz.server.forge import forge_for
from nyxsim.fuzz.target import Step
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.fuzzing import Pitch
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import BadRequest, Details, Quote, Request, Verb

TRADERS = ("ANN", "BOB")
WITNESS = "WIT"
"""Steps name users so. Against a gateway, each stands for one of that gateway's."""

_PHASES = (
    "pre-opening",
    "pre-opening",
    "closing-call",
    "closing-call",
    "trading-at-last",
    "halted",
    "closed",
)
_UNPRICED = ("market", "market-to-limit")


class _Sent(NamedTuple):
    user: str
    id: int
    details: Details


class Cases:
    def __init__(
        self, dialect: Dialect, scenes: Sequence[Sequence[Pitch]], controlled: bool, now: int = 0
    ) -> None:
        """`controlled` is for a venue that we may operate, and where a stray order harms nobody."""
        self.dialect, self.scenes, self.controlled = dialect, scenes, controlled
        self.guide, self._translator = dialect.fuzz_guide(), dialect.translator()
        self.now = now
        self.forge = forge_for(dialect, controlled)
        self.logon = dialect.write_logon(Logon(WITNESS))
        self.order = cache(self._order)
        self.samples = cache(lambda scene, at: self.guide.samples(dialect.wire, scenes[scene][at]))

    def make(self, seed: int, number: int) -> list[Step]:
        return _Case(self, Random(f"{seed}:{number}")).steps()

    def _order(self, scene: int, at: int, kind: int, side: Side, lots: int, ticks: int) -> Details:
        """One that the dialect can carry. A negative `kind` is a plain limit order."""
        pitch = self.scenes[scene][at]
        given = pitch.kinds[kind] if kind >= 0 else {}
        if kind < 0 and pitch.kinds and "market" in pitch.kinds[0]:
            given = {"market": pitch.kinds[0]["market"]}
        price = None if given.get("price_type") in _UNPRICED else _price(pitch, ticks)
        details = Details(pitch.symbol, side, lots * 100, price, given)
        try:
            self._translator.write(Request(Verb.ENTER, 1, details), 0, "FUZZ")
        except (BadRequest, LayoutError):
            # A symbol that the user names is tried with every kind, and some do not suit it.
            if kind < 0:
                raise
            return self._order(scene, at, -1, side, lots, ticks)
        return details


class _Case:
    def __init__(self, cases: Cases, random: Random) -> None:
        self._cases, self._random = cases, random
        self._translator = cases.forge.translator(cases.now)
        self._scene = random.randrange(len(cases.scenes))
        self._id = random.choice((*cases.guide.edge_ids, cases.guide.large_id))
        self._wildness = random.choice((0, 0.1, 0.25, 0.5))
        self._sent: list[_Sent] = []
        self._in_call = False

    def steps(self) -> list[Step]:
        random = self._random
        steps = [self._logon(user) for user in TRADERS]
        for _ in range(random.randint(13, 23)):
            self._at = random.randrange(len(self._cases.scenes[self._scene]))
            self._pitch = self._cases.scenes[self._scene][self._at]
            steps.append(self._step(random.choice(TRADERS), random.random()))
        return steps

    def _step(self, user: str, luck: float) -> Step:
        random = self._random
        if luck < 0.02:
            return self._logon(user)
        if luck < 0.17 and self._cases.controlled:
            return self._operation()
        if random.random() < self._wildness / (6 if self._cases.dialect.wire.binary else 2):
            return self._out_of_turn(user)
        if self._pitch.issuer and luck < 0.45:
            user, frames = self._pitch.issuer, [self._quote()]
        else:
            frames = [self._request(user) for _ in range(random.choice((1,) * 10 + (2, 3)))]
        frames = [self._spoilt(frame) if random.random() < self._wildness else frame for frame in frames]
        if random.random() < self._wildness / 8:
            frames.append(frames[-1])
        cut = random.choice((1, 3, 4, -1, -2, random.randrange(1, 60))) if random.random() < 0.2 else 0
        return {"do": "send", "user": user, "frames": frames, "cut": cut}

    def _logon(self, user: str) -> Step:
        random = self._random
        return {
            "do": "logon",
            "user": user,
            "verbose": random.random() < 0.3,
            "cancel_on_disconnect": random.random() < 0.2,
            "rewind": random.choice((0, 1, 3, 1000)),
        }

    def _operation(self) -> Step:
        random, pitch, luck = self._random, self._pitch, self._random.random()
        where = {"market": pitch.market, "symbol": pitch.symbol}
        if self._in_call or luck < 0.2:
            phase = "continuous" if self._in_call else random.choice(_PHASES)
            self._in_call = not self._in_call
            return _operate("set_phase", **where, phase=phase)
        if luck < 0.25:
            return _operate("bust", trade_id=random.randint(1, 3))
        if luck < 0.3:
            return _operate("correct", trade_id=random.randint(1, 3), size=50)
        if luck < 0.75 and pitch.has_away:
            bid, ask = self._two_prices()
            return _operate("set_away", **where, bid=str(bid), ask=str(ask))
        return _operate("advance", seconds=random.choice(("0.3", "0.7", "4")))

    def _out_of_turn(self, user: str) -> Step:
        random, cases = self._random, self._cases
        details, frame = self._enter()
        if trial := cases.forge.session_step(random):
            return {**trial, "user": user, **_with_terms(frame, details)}
        match random.randrange(6):
            case 0:
                return {"do": "stranger", "hex": random.choice((frame, cases.dialect.heartbeat)).hex()}
            case 1 if cases.controlled:
                return {"do": "stranger", "hex": cases.forge.wrong_logon(random, cases.logon).hex()}
            case 1 | 2:
                return {"do": "impostor"}
            case 3:
                return {"do": "second logon", "user": user}
        return {"do": "unframed", "user": user, "hex": cases.forge.unframed(random, frame).hex()}

    def _request(self, user: str) -> Step:
        random, luck = self._random, self._random.random()
        if luck < 0.05 and (samples := self._cases.samples(self._scene, self._at)):
            return {"hex": random.choice(samples).hex()}
        if luck < 0.3 and (own := [sent for sent in self._sent if sent.user == user]):
            try:
                return self._change(random.choice(own[-4:]))
            except (BadRequest, LayoutError):
                pass  # The dialect has no such request.
        details, frame = self._enter()
        self._sent.append(_Sent(user, self._id, details))
        return _with_terms(frame, details)

    def _enter(self) -> tuple[Details, bytes]:
        random, kinds = self._random, self._pitch.kinds
        kind = random.randrange(len(kinds)) if kinds and random.random() < 0.55 else -1
        side, lots, ticks = random.choice((Side.BUY, Side.SELL)), random.randint(1, 3), random.randint(-2, 2)
        details = self._cases.order(self._scene, self._at, kind, side, lots, ticks)
        self._id += 1
        return details, self._translator.write(Request(Verb.ENTER, self._id, details), 0, "FUZZ")

    def _change(self, old: _Sent) -> Step:
        random, translator = self._random, self._translator
        verb = random.choice((*[Verb.CANCEL] * 3, *[Verb.REPLACE] * 5, Verb.STATUS, Verb.CANCEL_ALL))
        if verb is not Verb.REPLACE:
            frame = translator.write(Request(verb, old.id, old.details), 0, "FUZZ")
            # Only a cancel's answer must bear its id: a status is given under the order's latest one.
            return {"hex": frame.hex(), "valid": verb is Verb.CANCEL}
        price = old.details.price and max(old.details.price + random.randint(-2, 2) * _STEP, _STEP)
        new = replace(old.details, size=random.randint(1, 4) * 100, price=price)
        if translator.keeps_id(old.details, new) and random.random() < 0.5:
            request = Request(verb, old.id, new, old.id, 0, old.details)
            return {"hex": translator.write(request, 0, "FUZZ").hex(), "order_of": True}
        self._id += 1
        frame = translator.write(Request(verb, self._id, new, old.id, 0, old.details), 0, "FUZZ")
        self._sent.append(_Sent(old.user, self._id, new))
        return _with_terms(frame, new)

    def _quote(self) -> Step:
        self._id += 1
        bid, offer = self._two_prices()
        both = Quote(self._id, self._pitch.symbol, bid, 300, offer + _STEP, 300)
        quote = self._random.choice(
            (*[both] * 6, replace(both, offer=None, offer_size=0), Quote(both.id, both.symbol))
        )
        return {"hex": self._translator.write_quote(quote, 0).hex(), "valid": True}

    def _two_prices(self) -> list[Decimal]:
        return sorted(_price(self._pitch, self._random.randint(-3, 3)) for _ in range(2))

    def _spoilt(self, request: Step) -> Step:
        random, frame, luck = self._random, bytes.fromhex(request["hex"]), self._random.random()
        forge = self._cases.forge
        if luck < 0.06:
            return {"hex": forge.unknown_type(random, frame).hex()}
        if luck < 0.12 and forge.blanks:
            return {"hex": random.choice(forge.blanks).hex()}
        return {"hex": forge.wrong_value(random, frame).hex()}


_STEP = Decimal("0.05")


def _price(pitch: Pitch, ticks: int) -> Decimal:
    return max(Decimal(pitch.cents) / 100 + ticks * _STEP, _STEP)


def _operate(name: str, **arguments: object) -> Step:
    return {"do": "operate", "name": name, "arguments": arguments}


def _with_terms(frame: bytes, details: Details) -> Step:
    given = details.instructions
    terms = {
        "limit": details.price and str(details.price),
        "size": details.size,
        "side": 0 if given.get("cross") else int(details.side),
        "adds_only": bool(given.get("passive") or given.get("alo")),
        "legs": [int(leg.side) for leg in details.legs],
    }
    return {"hex": frame.hex(), "valid": True, "terms": terms}
