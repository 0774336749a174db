"""The public Python names, with their signatures and fields."""

import dataclasses
import inspect
import re
from enum import Enum
from functools import cached_property
from importlib import import_module
from typing import get_type_hints

from pydantic import BaseModel

from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Layout

MODULES = [
    "nyxsim.capture",
    "nyxsim.capture.exact",
    "nyxsim.clients",
    "nyxsim.control",
    "nyxsim.exchange",
    "nyxsim.server",
    "nyxsim.testing",
    "nyxsim.testing.scenarios",
]
_MADE_BY_USERS = {"AsyncClient", "AsyncIssuerClient", "Client", "IssuerClient", "Instructions", "Leg"}
_MADE_BY_USERS |= {"ControlApi", "Exchange", "Operator", "Recorder", "Server", "Venue"}
_ONLY = {
    "Connection": "close closed receive take",
    "ControlApi": "start stop token url",
    "Dialect": "name",
    "Exchange": "advance connect flush now settings",
    "Layout": "id title",
    "Recorder": "",
    "Scenario": "rules title",
    "Server": "address control exchange ports settings start stop",
}
"""Classes whose other members are for the rest of nyxsim."""
_PRIVATE = {"Order": "details spent", "Step": "request", "Leg": "is_stock weight"}
_PRIVATE |= dict.fromkeys(("Operator", "Venue"), "subscribe unsubscribe")
_SPECIAL = {"__enter__", "__exit__", "__aenter__", "__aexit__", "__getitem__", "__iter__", "__contains__"}


def python_surface():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            owner, thing = f"{module.__name__}.{name}", getattr(module, name)
            yield from (class_facts if inspect.isclass(thing) else function_facts)(owner, thing)
    yield from class_facts("a frame's dialect", Dialect)
    yield from class_facts("a frame's layout", Layout)


def function_facts(owner, function, *, method=False):
    yield f"{owner}: is {'a coroutine function' if inspect.iscoroutinefunction(function) else 'a function'}"
    parameters = list(inspect.signature(function).parameters.values())[method:]
    for place, each in enumerate(parameters, 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{owner}: takes any further {each.kind.description.split()[-1]} arguments"
            continue
        name = f"argument {place}" if each.kind is each.POSITIONAL_ONLY else each.name
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{owner}: takes {name} in place {place}"
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"{owner}: takes {name} by keyword"
        if each.default is each.empty:
            yield f"{owner}: requires {name}"
        else:
            yield f"{owner}: {name} defaults to {_value(each.default)}"
    if (returned := _types(function).get("return", "None")) != "None":
        yield f"{owner}: returns {returned}"


def class_facts(owner, cls):
    yield f"{owner}: is a class"
    if issubclass(cls, Enum):
        yield from (f"{owner}.{each.name}: is {each.value!r}" for each in cls)
        return
    if issubclass(cls, BaseModel):  # Its keys are in the settings' pin.
        return
    if issubclass(cls, Exception):
        yield from (f"{owner}: is caught as {base.__name__}" for base in cls.__mro__[1:-2])
    if cls.__name__ in _MADE_BY_USERS:
        named_tuple = issubclass(cls, tuple)
        yield from function_facts(f"{owner}()", cls.__new__ if named_tuple else cls.__init__, method=True)
    for place, name in enumerate(getattr(cls, "_fields", ()), 1):
        yield f"{owner}: unpacks {name} as {place} of {len(cls._fields)}"
    types = _types(cls)
    for name, member in _members(cls).items():
        if name in _SPECIAL:
            yield f"{owner}: has {name}"
        elif not _is_public(cls, name):
            continue
        elif inspect.isfunction(member):
            yield from function_facts(f"{owner}.{name}", member, method=True)
        elif not isinstance(member, classmethod | staticmethod):
            yield f"{owner}.{name}: can be read"
            getter = getattr(member, "fget", None) or getattr(member, "func", None)
            is_property = isinstance(member, property | cached_property)
            if kind := (_types(getter).get("return") if is_property else types.get(name)):
                yield f"{owner}.{name}: is {kind}"


def _is_public(cls, name):
    if cls.__name__ in _ONLY:
        return name in _ONLY[cls.__name__].split()
    return not name.startswith("_") and name not in _PRIVATE.get(cls.__name__, "").split()


def _members(cls):
    members = {}
    for base in reversed(cls.__mro__):
        if base.__module__.partition(".")[0] != cls.__module__.partition(".")[0]:
            continue
        members |= dict.fromkeys(inspect.get_annotations(base))
        if "__init__" in vars(base) and not dataclasses.is_dataclass(base):
            source = inspect.getsource(base.__init__)
            members |= dict.fromkeys(re.findall(r"self\.(\w+)(?=(?:, self\.\w+)*(?::| =))", source))
        members |= vars(base)
    return members


def _types(thing):
    """Without module paths, so that a class may move, and so that every Python writes the same."""
    try:
        hints = get_type_hints(thing)
    except NameError:  # The name is imported for type checkers only.
        hints = inspect.get_annotations(thing)
    return {name: _type_text(hint) for name, hint in hints.items()}


def _type_text(hint):
    text = re.sub(r"\b(\w+\.)+", "", hint.__name__ if inspect.isclass(hint) else str(hint))
    return re.sub(r"^Optional\[(.*)\]$", r"\1 | None", text).replace("NoneType", "None")


def _value(value):
    if isinstance(value, Enum):
        return f"{type(value).__name__}.{value.name}"
    plain = value is None or isinstance(value, int | float | str | bytes) or value == ()
    return repr(value) if plain else f"a {type(value).__name__}"
