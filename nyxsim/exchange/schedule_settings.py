"""A market's trading hours, and the moments that they come to on each day."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from difflib import get_close_matches
from functools import cached_property
from itertools import count, pairwise
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator, Field, field_validator, model_validator

from nyxsim.engine.market import Market
from nyxsim.engine.orders import Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.timers import SECOND, from_datetime, to_datetime
from nyxsim.exchange.schema import KeyedError, Table

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_REQUIRED = {"zone": '"Europe/Paris"', "continuous": '"09:00"', "closed": '"17:30"'}


def _local_time(value: Any) -> time:
    with suppress(ValueError):
        value = time.fromisoformat(value) if isinstance(value, str) and ":" in value else value
    if not isinstance(value, time) or value.tzinfo or value.microsecond:
        raise ValueError(f'must be a local time such as "09:00" or "09:00:30", not {str(value)!a}')
    return value


def _holiday(value: Any) -> date:
    with suppress(ValueError):
        value = date.fromisoformat(value) if isinstance(value, str) else value
    if type(value) is not date:
        raise ValueError(f"must be a date such as 2010-12-24, not {str(value)!a}")
    return value


LocalTime = Annotated[time, BeforeValidator(_local_time)]


class Schedule(Table):
    zone: str
    pre_opening: LocalTime | None = Field(default=None, alias="pre-opening")
    continuous: LocalTime
    closing_call: LocalTime | None = Field(default=None, alias="closing-call")
    trading_at_last: LocalTime | None = Field(default=None, alias="trading-at-last")
    closed: LocalTime
    weekdays: list[str] = Field(default_factory=lambda: list(WEEKDAYS[:5]))
    holidays: list[Annotated[date, BeforeValidator(_holiday)]] = Field(default_factory=list)

    @model_validator(mode="wrap")
    @classmethod
    def _nothing_missing(cls, data: Any, check: Any) -> Any:
        """A misspelt key is left to be named as such."""
        known = {field.alias or name for name, field in cls.model_fields.items()}
        if isinstance(data, dict) and data.keys() <= known:
            for key, example in _REQUIRED.items():
                if key not in data:
                    raise KeyedError((key,), f"is missing; add a line such as {key} = {example}")
        return check(data)

    @field_validator("zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            close = get_close_matches(name, sorted(available_timezones()), n=1)
            advice = f"did you mean {close[0]}?" if close else "use a name such as Europe/Paris"
            raise ValueError(f"unknown time zone {name!a}; {advice}") from None
        return name

    @field_validator("weekdays")
    @classmethod
    def _known_weekdays(cls, names: list[str]) -> list[str]:
        if not names or not set(names) <= set(WEEKDAYS):
            raise ValueError(f"must be one or more of {', '.join(WEEKDAYS)}, not {names!a}")
        return names

    @model_validator(mode="after")
    def _phases_in_order(self) -> Self:
        for (earlier, start), (later, end) in pairwise(self.times.items()):
            if end <= start:
                raise KeyedError((later,), f"must be after {earlier}, {start}, on the same day")
        if self.trading_at_last is not None and self.closing_call is None:
            raise KeyedError(("trading-at-last",), "follows the closing auction, so set closing-call too")
        return self

    def check_fits(self, market: Market[Any]) -> None:
        for phase in self.times:
            if phase not in market.phases:
                raise KeyedError(
                    ("schedules", market.name, phase), f"{market.name} has no such phase; leave it out"
                )
        if market.phase is not Phase.CONTINUOUS:
            raise KeyedError(
                ("markets", market.name, "phase"), f"schedules.{market.name} sets the phase; leave this out"
            )

    @cached_property
    def times(self) -> dict[Phase, time]:
        """When each of its phases starts, in the day's order."""
        times = {
            Phase.PRE_OPENING: self.pre_opening,
            Phase.CONTINUOUS: self.continuous,
            Phase.CLOSING_CALL: self.closing_call,
            Phase.TRADING_AT_LAST: self.trading_at_last,
            Phase.CLOSED: self.closed,
        }
        return {phase: start for phase, start in times.items() if start is not None}

    def trades_on(self, day: date) -> bool:
        return WEEKDAYS[day.weekday()] in self.weekdays and day not in self.holidays

    def changes(self, after: int) -> Iterator[tuple[int, Phase]]:
        """Every change of phase from then on, without end."""
        for day in filter(self.trades_on, self._days(after)):
            for phase, start in self.times.items():
                if (moment := self._moment(day, start)) > after:
                    yield moment, phase

    def midnights(self, after: int) -> Iterator[int]:
        return (moment for day in self._days(after) if (moment := self._moment(day, time())) > after)

    def phase_at(self, now: int) -> Phase:
        _, coming = next(self.changes(now))
        phases = list(self.times)
        return phases[phases.index(coming) - 1]

    def auction_time(self, validity: Validity, day: date) -> int | None:
        """When that day's auction for on-open or for on-close orders is, if it has one."""
        if validity is Validity.ON_OPEN:
            call, end = self.pre_opening, self.continuous
        else:
            call, end = self.closing_call, self.trading_at_last or self.closed
        return self._moment(day, end) if call is not None and self.trades_on(day) else None

    def _days(self, start: int) -> Iterator[date]:
        first = to_datetime(start).astimezone(ZoneInfo(self.zone)).date()
        return (first + timedelta(days) for days in count())

    def _moment(self, day: date, start: time) -> int:
        """When the local clock first reaches or passes that time, which keeps a day's phases in order."""
        zone, wall = ZoneInfo(self.zone), datetime.combine(day, start)
        first, second = (from_datetime(wall.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
        if first <= second:
            return first
        # The clocks skip this time, and their jump lies between its two readings.
        around = range(second, first + SECOND, SECOND)
        return around[bisect_left(around, wall, key=lambda t: _wall_time(t, zone))]


def _wall_time(moment: int, zone: ZoneInfo) -> datetime:
    return to_datetime(moment).astimezone(zone).replace(tzinfo=None)
