"""Every refusal is a status and one sentence: {"detail": "..."}."""

import json
import re
from collections.abc import Mapping
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from nyxsim.exchange.arguments import Conflict, NotFound, OperatorError, quoted

_EXPECTED = {
    "missing": "is missing",
    "extra_forbidden": "is not a key of this request",
    "model_attributes_type": "must be a JSON object",
    "model_type": "must be a JSON object",
    "string_type": "must be a string, in quotes",
}


class Refusal(BaseModel):
    detail: str


def refusal(status: int, cause: str, headers: Mapping[str, str] | None = None) -> Response:
    # Escaped to ASCII, because the cause may quote text that UTF-8 cannot carry.
    return Response(json.dumps({"detail": cause}), status, headers, "application/json")


async def _refused(request: Request, error: OperatorError) -> Response:
    return refusal({NotFound: 404, Conflict: 409}.get(type(error), 422), str(error))


async def _malformed(request: Request, error: RequestValidationError) -> Response:
    first = error.errors()[0]
    if first["type"] == "json_invalid":
        return refusal(400, f"the body is not JSON: {first['ctx']['error']}, at character {first['loc'][1]}")
    place = quoted(first["loc"][1]).strip("'") if first["loc"][1:] else f"the {first['loc'][0]}"
    expected = _EXPECTED.get(first["type"]) or re.sub(r"^\w+ should", "must", first["msg"])
    return refusal(422, f"{place} {expected}")


async def _unserved(request: Request, error: HTTPException) -> Response:
    if error.status_code == 400:
        return refusal(400, "the body is not JSON in UTF-8, or is nested too deeply")
    route = f"{request.method} {quoted(request.url.path)}"
    return refusal(error.status_code, f"there is no route {route}; see /openapi.json", error.headers)


HANDLERS: dict[Any, Any] = {
    OperatorError: _refused,
    RequestValidationError: _malformed,
    HTTPException: _unserved,
}
