"""The faults that can be injected for one user."""

import re
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, field_validator, model_validator

from nyxsim.exchange.schema import KeyedError, Limit, Seconds, Table

Probability = Annotated[float, Field(ge=0, le=1, strict=True)]
Number = Annotated[StrictInt, Field(ge=0, le=10**12)]


class Faults(Table):
    """With nothing set, there are none."""

    latency_seconds: Seconds = Decimal(0)
    jitter_seconds: Seconds = Decimal(0)
    bytes_per_second: Limit | None = None
    slice_bytes: Limit | None = None
    slice_seconds: Seconds = Decimal("0.001")
    interrupt: Literal["stall", "close", "reset"] | None = None
    after_messages: Number | None = None
    after_bytes: Number | None = None
    stall_seconds: Seconds | None = None
    drop_message: Limit | None = None
    drop_probability: Probability = 0
    repeat_message: Limit | None = None
    repeat_probability: Probability = 0
    corrupt_message: Limit | None = None
    corrupt_probability: Probability = 0
    refuse_logon: Annotated[StrictInt, Field(ge=1, le=5)] | None = None
    reject_orders: Number = 0
    reject_code: Annotated[StrictInt, Field(ge=0, le=2**15 - 1)] | None = None
    reject_text: str = "Rejected by fault injection"

    @field_validator("reject_text")
    @classmethod
    def _fits_a_reject(cls, text: str) -> str:
        if not re.fullmatch(r"[ -~]{0,40}", text):
            raise ValueError("must be at most 40 printable ASCII characters")
        return text

    @model_validator(mode="after")
    def _nothing_idle(self) -> Self:
        interrupt = 'interrupt = "stall", "close" or "reset"'
        for key, met, need in (
            ("slice_seconds", self.slice_bytes, "slice_bytes"),
            ("after_messages", self.interrupt, interrupt),
            ("after_bytes", self.interrupt, interrupt),
            ("stall_seconds", self.interrupt == "stall", 'interrupt = "stall"'),
            ("reject_orders", self.reject_code is not None, "reject_code"),
            ("reject_code", self.reject_orders, "reject_orders, the number of orders to reject"),
            ("reject_text", self.reject_orders, "reject_orders, the number of orders to reject"),
        ):
            if not met and getattr(self, key) != Faults.model_fields[key].default:
                raise KeyedError((key,), f"needs {need}")
        if self.after_messages is not None and self.after_bytes is not None:
            raise KeyedError(("after_bytes",), "give either this or after_messages, not both")
        return self
