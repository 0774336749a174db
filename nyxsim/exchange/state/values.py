"""The core's values as JSON.

A value that JSON lacks is an object whose "$" names its type. These names and the names of the types'
fields are part of the stored format: a field may be added, with a default, but never renamed.
"""

import json
from collections import deque
from dataclasses import MISSING, fields, is_dataclass
from datetime import date, time
from enum import Enum
from typing import Any

from nyxsim.engine.complex.fees import FirmFees
from nyxsim.engine.orders import PriceType, SelfTrade, Side, Terms, Validity
from nyxsim.engine.us import Quote
from nyxsim.engine.us.risk import Measure, RiskLimit, RiskState
from nyxsim.engine.us.venues import Cross
from nyxsim.engine.warrants.indicators import Indicators, Presence
from nyxsim.engine.warrants.ready_issuer import Habits
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.session import Logon

_TYPES: dict[str, Any] = {
    "side": Side,
    "price-type": PriceType,
    "validity": Validity,
    "self-trade": SelfTrade,
    "terms": Terms,
    "logon": Logon,
    "away": Quote,
    "fees": FirmFees,
    "cross": Cross,
    "risk-limit": RiskLimit,
    "risk-measure": Measure,
    "risk-state": RiskState,
    "indicators": Indicators,
    "presence": Presence,
    "habits": Habits,
} | {
    f"{name}/{key}": kind for name, dialect in DIALECTS.items() for key, kind in dialect.stored_types.items()
}
_NAMES = {kind: name for name, kind in _TYPES.items()}
_BUILT_IN: dict[str, Any] = {
    "bytes": bytes.fromhex,
    "date": date.fromisoformat,
    "time": time.fromisoformat,
    "tuple": tuple,
    "deque": deque,
}


def dumps(value: Any) -> str:
    return json.dumps(_plain(value), separators=(",", ":"))


def loads(text: str) -> Any:
    return json.loads(text, object_hook=_revived)


def _plain(value: Any) -> Any:
    kind = type(value)
    if value is None or kind in (int, str, bool, float):
        return value
    if kind is list:
        return [_plain(each) for each in value]
    if kind is dict:
        return {key: _plain(each) for key, each in value.items()}
    if kind.__name__ in _BUILT_IN:
        inner = (
            value.hex()
            if kind is bytes
            else value.isoformat()
            if kind in (date, time)
            else _plain(list(value))
        )
        return {"$": kind.__name__, "value": inner}
    if isinstance(value, Enum):
        return {"$": _NAMES[kind], "value": value.value}
    if is_dataclass(kind):
        given = (
            f
            for f in fields(kind)
            if f.init and (f.default is MISSING or getattr(value, f.name) != f.default)
        )
        return {"$": _NAMES[kind]} | {f.name: _plain(getattr(value, f.name)) for f in given}
    return {"$": _NAMES[kind], **_plain(value._asdict())}


def _revived(found: dict[str, Any]) -> Any:
    name = found.pop("$", None)
    if name is None:
        return found
    kind = _BUILT_IN.get(name) or _TYPES[name]
    return kind(found["value"]) if name in _BUILT_IN or issubclass(kind, Enum) else kind(**found)
