"""The kinds of value that settings are made of, each with an error that says what would be right."""

from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictInt, model_validator

from nyxsim.engine.prices import parse_price


class KeyedError(ValueError):
    """A mistake in `key`, which lies below the table being checked."""

    def __init__(self, key: tuple[str, ...], text: str) -> None:
        super().__init__(text)
        self.key = key


def check_names(
    names: Collection[str], known: Collection[str], what: str, within: tuple[str, ...] = ()
) -> None:
    for name in names:
        if name not in known:
            close = get_close_matches(str(name).lower(), known, n=1)
            advice = f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"
            raise KeyedError((*within, name), f"unknown {what}; {advice}")


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            check_names(data, [field.alias or name for name, field in cls.model_fields.items()], "key")
        return data


def _positive_price(value: Decimal) -> Decimal:
    if parse_price(value) <= 0:
        raise ValueError(f"must be above zero, not {value}")
    return value


Price = Annotated[Decimal, AfterValidator(_positive_price)]
Seconds = Annotated[Decimal, Field(ge=0, le=10**7)]
Count = Annotated[StrictInt, Field(ge=0)]
Limit = Annotated[StrictInt, Field(ge=1, le=10**12)]
Port = Annotated[StrictInt, Field(ge=0, le=65535)]
