"""A venue's settings. With nothing set, they describe the built-in venue."""

import ipaddress
import re
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, Field, StrictBool, StrictInt, field_validator, model_validator

from nyxsim.engine.ledger import Ledger, Limits
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import Timers
from nyxsim.exchange.fault_settings import Faults
from nyxsim.exchange.liquidity_settings import LiquiditySettings
from nyxsim.exchange.market_settings import Markets
from nyxsim.exchange.schedule_settings import Schedule
from nyxsim.exchange.schema import Count, KeyedError, Limit, Port, Seconds, Table, check_names
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.overrides import OverrideError, Placement, override
from nyxsim.protocols.reading import is_name

FORMAT_VERSION = 1
CONTROL_PORT = 9000
LAST_MOMENT = datetime(2200, 1, 1, tzinfo=UTC)


class SessionSettings(Table):
    heartbeat_seconds: Seconds = Decimal(60)
    strict_numbering: StrictBool = False
    throttle: Count = 0
    pending_acks: StrictBool | None = None
    debit_is_positive: StrictBool = False
    replay_pause_seconds: Seconds = Decimal(0)


class UserSettings(SessionSettings):
    enabled: StrictBool = True
    dialects: list[str] | None = None
    faults: Faults | None = None

    @field_validator("dialects")
    @classmethod
    def _known_dialects(cls, names: list[str] | None) -> list[str] | None:
        check_names(names or (), DIALECTS, "dialect")
        return names


class ControlSettings(Table):
    token: str | None = Field(default=None, repr=False)
    hosts: list[str] = Field(default_factory=list)

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: str | None) -> str | None:
        if token is not None and not re.fullmatch(r"[!-~]{1,256}", token):
            raise ValueError("must be 1 to 256 ASCII characters, with no space")
        return token

    @field_validator("hosts")
    @classmethod
    def _bare_names(cls, hosts: list[str]) -> list[str]:
        for host in hosts:
            if not re.fullmatch(r"[\w.-]+", host, re.ASCII):
                raise ValueError(f"{host!a} must be a host's name alone, with no scheme or port")
        return hosts


class LimitSettings(Table):
    logon_seconds: Seconds = Decimal(5)
    connections: Limit = 10_000
    users: Limit = 10_000
    messages: Limit = 10_000_000
    open_orders: Limit = Limits().open_orders
    instruments: Limit = Limits().instruments
    history: Limit = Limits().history
    backlog: Limit = 1_000_000
    control_body: Limit = 65_536
    stream_backlog: Limit = 100_000
    stream_depth: Limit = 10
    stream_subscribers: Limit = 100

    def for_engine(self) -> Limits:
        return Limits(self.open_orders, self.instruments, self.history)


class Settings(Table):
    version: StrictInt = FORMAT_VERSION
    host: Annotated[str, Field(min_length=1)] = "127.0.0.1"
    ports: dict[str, Port] = Field(default_factory=dict)
    clock: Literal["real", "manual"] = "real"
    clock_start: AwareDatetime = datetime(2010, 3, 17, 15, tzinfo=UTC)
    seed: Count = 0
    unknown_users: Literal["accept", "refuse"] = "accept"
    sessions: SessionSettings = Field(default_factory=SessionSettings)
    users: dict[str, UserSettings] = Field(default_factory=dict)
    markets: Markets = Field(default_factory=Markets)
    schedules: dict[str, Schedule] = Field(default_factory=dict)
    liquidity: dict[str, dict[str, LiquiditySettings]] = Field(default_factory=dict)
    control: ControlSettings = Field(default_factory=ControlSettings)
    limits: LimitSettings = Field(default_factory=LimitSettings)
    layouts: dict[str, dict[str, dict[str, Any]]] = Field(default_factory=dict)

    @field_validator("version")
    @classmethod
    def _readable_version(cls, version: int) -> int:
        if not 1 <= version <= FORMAT_VERSION:
            raise ValueError(f"this nyxsim reads settings of version {FORMAT_VERSION}, not {version}")
        return version

    @field_validator("clock_start")
    @classmethod
    def _start_in_range(cls, start: datetime) -> datetime:
        if not datetime(1970, 1, 2, tzinfo=UTC) <= start < LAST_MOMENT:
            raise ValueError(f"must be after 1970-01-01 and before the year {LAST_MOMENT.year}")
        return start

    @field_validator("ports")
    @classmethod
    def _distinct_ports(cls, ports: dict[str, int]) -> dict[str, int]:
        standard = standard_ports()
        check_names(ports, standard, "port name")
        for name, port in ports.items():
            for other, taken in (standard | ports).items():
                if port and port == taken and other != name:
                    raise KeyedError(
                        (name,), f"{other} has port {port}; choose another, or 0 for any free one"
                    )
        return ports

    @model_validator(mode="after")
    def _layouts_fit(self) -> Self:
        check_names(self.layouts, DIALECTS, "dialect", within=("layouts",))
        for name in self.layouts:
            self.dialect(name)
        return self

    @model_validator(mode="after")
    def _schedules_fit(self) -> Self:
        if self.schedules:
            markets = {market.name: market for market in self.markets.build(Ledger(Timers(0), Limits()))}
            check_names(self.schedules, markets, "market", within=("schedules",))
            for name, schedule in self.schedules.items():
                schedule.check_fits(markets[name])
        return self

    @model_validator(mode="after")
    def _liquidity_fits(self) -> Self:
        if self.liquidity:
            ledger = Ledger(Timers(0), self.limits.for_engine())
            markets = {market.name: market for market in self.markets.build(ledger)}
            check_names(self.liquidity, markets, "market", within=("liquidity",))
            for name, symbols in self.liquidity.items():
                for symbol in symbols:
                    if not is_name(symbol) or len(symbol) > 32:
                        raise KeyedError(("liquidity", name, symbol), "a symbol is 1 to 32 ASCII characters")
                    if isinstance(refusal := markets[name].book(symbol), Reason):
                        raise KeyedError(("liquidity", name, symbol), refusal.value)
        return self

    def port(self, name: str) -> int:
        return (standard_ports() | self.ports)[name]

    def user(self, name: str) -> UserSettings | None:
        """A user's own settings over those of every session, or None if the venue refuses the user."""
        own = self.users.get(name)
        if own is None and self.unknown_users == "refuse":
            return None
        chosen = {key: getattr(own, key) for key in own.model_fields_set} if own else {}
        return UserSettings.model_construct(**dict(self.sessions) | chosen)

    def dialect(self, name: str) -> Dialect:
        """The dialect, with its layouts as these settings override them."""
        kind = DIALECTS[name]
        if name not in self.layouts:
            return kind()
        if not kind.standard_wire.binary:
            raise KeyedError(("layouts", name), "FIX has tags and no offsets, so there is nothing to move")
        changes = {
            id: {field: _placement(value, ("layouts", name, id, field)) for field, value in fields.items()}
            for id, fields in self.layouts[name].items()
        }
        try:
            return kind(override(kind.standard_wire, changes))
        except OverrideError as error:
            raise KeyedError(("layouts", name, *error.key), str(error)) from None


def standard_ports() -> dict[str, int]:
    return {name: dialect.port for name, dialect in DIALECTS.items()} | {"control": CONTROL_PORT}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _placement(value: Any, key: tuple[str, ...]) -> Placement | int:
    if key[-1] == "Length" and type(value) is int:
        return value
    if isinstance(value, dict) and all(k in Placement._fields and type(n) is int for k, n in value.items()):
        return Placement(**value)
    right = "a number of bytes" if key[-1] == "Length" else "a table such as { offset = 77, size = 1 }"
    raise KeyedError(key, f"must be {right}")
