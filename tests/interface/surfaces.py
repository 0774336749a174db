"""Everything that a user's program, script or settings file can depend on, as lines for `pin`."""

import inspect
import json
from enum import Enum
from pathlib import PurePath
from typing import get_args, get_type_hints
from urllib.request import ProxyHandler, build_opener

from typer.main import get_command

from nyxsim.cli import app
from nyxsim.exchange import Settings
from nyxsim.testing import Venue
from tests.interface.python_surface import python_surface

_LIMITS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "above",
    "exclusiveMaximum": "below",
    "minLength": "a length of at least",
    "maxLength": "a length of at most",
    "minItems": "a count of at least",
    "maxItems": "a count of at most",
}


def command_facts(owner, command):
    yield f"{owner}: is a command"
    # Types and ranges come from our annotations: where Typer keeps them changes between its releases.
    hints = get_type_hints(inspect.unwrap(command.callback), include_extras=True) if command.callback else {}
    place = 0
    for each in command.params:
        if each.param_type_name == "argument":
            place += 1
            names = [f"argument {place}"]
        else:
            names = [*each.opts, *each.secondary_opts]
        for name in names:
            if each.required:
                yield f"{owner}: requires {name}"
            yield from _parameter_facts(f"{owner} {name}", each, hints[each.name])
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_facts(f"{owner} {name}", inner)


def _parameter_facts(owner, parameter, hint):
    yield f"{owner}: {'is a switch' if getattr(parameter, 'is_flag', False) else 'takes a value'}"
    if parameter.multiple or parameter.nargs == -1:
        yield f"{owner}: may be repeated"
    if not parameter.required:
        default = parameter.default
        yield f"{owner}: defaults to {json.dumps(str(default) if isinstance(default, PurePath) else default)}"
    kind, declared = get_args(hint)
    yield from (f"{owner}: takes {each}" for each in _kinds(kind))
    for limit, words in ((declared.min, "at least"), (declared.max, "at most")):
        if limit is not None:
            yield f"{owner}: requires {words} {_number(limit)}"


def _kinds(hint):
    if inner := get_args(hint):
        return [kind for each in inner for kind in _kinds(each)]
    if not inspect.isclass(hint):
        return [json.dumps(hint)]
    if issubclass(hint, Enum):
        return [json.dumps(each.value) for each in hint]
    return [] if hint in (bool, type(None)) else [hint.__name__]


def schema_facts(owner, schema, document, *, answer=False, within=()):
    """Titles, descriptions, order and the names of definitions say nothing to a program, and are left out.

    An input may come to take more. An `answer` may gain keys, but not types.
    """

    def inner(owner, schema, within=within):
        return schema_facts(owner, schema, document, answer=answer, within=within)

    yield f"{owner}: exists"
    if not isinstance(schema, dict):
        return
    if (reference := schema.get("$ref")) and reference not in within:
        target = document
        for key in reference.split("/")[1:]:
            target = target[key]
        yield from inner(owner, target, (*within, reference))
    for choice in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from inner(owner, choice)
    if kind := schema.get("type"):
        yield f"{owner}: {'requires the reader to take' if answer else 'takes'} {kind}"
    for value in schema.get("enum", [schema["const"]] if "const" in schema else []):
        yield f"{owner}: may be {json.dumps(value)}"
    for key in schema.get("required", ()):
        yield f"{owner}: {'always has' if answer else 'requires'} {key}"
    if not answer:
        if isinstance(default := schema.get("default"), int | float | str):
            yield f"{owner}: defaults to {json.dumps(_number(default))}"
        for key in _LIMITS.keys() & schema.keys():
            yield f"{owner}: requires {_LIMITS[key]} {_number(schema[key])}"
    for key, value in schema.get("properties", {}).items():
        yield from inner(f"{owner}.{key}", value)
    for value in (schema.get("additionalProperties"), *schema.get("patternProperties", {}).values()):
        if isinstance(value, dict) and value:
            yield from inner(f"{owner}.*", value)
    if schema.get("items"):
        yield from inner(f"{owner}[]", schema["items"])


def openapi_facts(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield f"{route}: exists"
            for each in operation.get("parameters", ()):
                name = f"{each['in']} {each['name']}"
                if each.get("required"):
                    yield f"{route}: requires {name}"
                yield from schema_facts(f"{route} {name}", each["schema"], document)
            body = operation.get("requestBody", {})
            if body.get("required"):
                yield f"{route}: requires a body"
            for content in body.get("content", {}).values():
                yield from schema_facts(f"{route} body", content["schema"], document)
            for status, response in operation["responses"].items():
                if "HTTPValidationError" in json.dumps(response):  # FastAPI's own, which we never send.
                    continue
                yield f"{route}: answers {status}"
                for media, content in response.get("content", {}).items():
                    yield f"{route}: answers {status} in {media}"
                    yield from schema_facts(f"{route} {status}", content.get("schema"), document, answer=True)


def _number(value):
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _openapi():
    with Venue() as venue, build_opener(ProxyHandler({})).open(f"{venue.control_url}/openapi.json") as answer:
        return openapi_facts(json.load(answer))


def _settings():
    schema = Settings.model_json_schema()
    return schema_facts("settings", schema, schema)


SURFACES = {
    "python": python_surface,
    "commands": lambda: command_facts("nyxsim", get_command(app)),
    "openapi": _openapi,
    "settings": _settings,
}
