"""A scenario, once it is read."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from nyxsim.exchange import Settings
from nyxsim.protocols.trading import Details, Instructions


class Listing(NamedTuple):
    market: str
    symbol: str


class Level(NamedTuple):
    price: Decimal | None
    size: int


class User(NamedTuple):
    dialect: str
    as_written: bool
    """False if another dialect is being played than the file names."""
    cancel_on_disconnect: bool
    verbose: bool


@dataclass(frozen=True, slots=True)
class Say:
    text: str


@dataclass(frozen=True, slots=True)
class Watch:
    listing: Listing


@dataclass(frozen=True, slots=True)
class Enter:
    user: str
    details: Details
    label: str | None


@dataclass(frozen=True, slots=True)
class Replace:
    user: str
    label: str
    size: int | None
    price: Decimal | None
    changes: Instructions


@dataclass(frozen=True, slots=True)
class Call:
    """Any other method of the user's client. With a `label`, its argument is that order."""

    user: str
    method: str
    label: str | None = None
    arguments: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Operate:
    """An operation of the venue, in the form that `Operator.perform` takes."""

    name: str
    arguments: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Amend:
    """A bust, or with a size a correction. Trades count from 1, and None is the last."""

    trade: int | None
    size: int | None = None
    price: Decimal | None = None


@dataclass(frozen=True, slots=True)
class ExpectNews:
    user: str
    kind: str
    fields: dict[str, Any]
    label: str | None = None


@dataclass(frozen=True, slots=True)
class ExpectMessage:
    user: str
    type: str
    fields: dict[str, str]


@dataclass(frozen=True, slots=True)
class ExpectState:
    subject: str
    listing: Listing
    fields: dict[str, Any]


Action = Enter | Replace | Call | Operate | Amend
Expectation = ExpectNews | ExpectMessage | ExpectState


class Line(NamedTuple):
    number: int
    text: str
    step: Say | Watch | Action | Expectation


@dataclass(frozen=True, slots=True)
class Scenario:
    name: str
    source: str
    title: str
    rules: list[str]
    settings: Settings
    users: dict[str, User]
    lines: list[Line]
