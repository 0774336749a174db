"""The routes for a user's faults."""

from typing import Any

from fastapi import APIRouter

from nyxsim.control import routes
from nyxsim.control.routes import Control
from nyxsim.exchange.fault_settings import Faults

router = APIRouter(
    prefix="/api", responses=routes.router.responses, generate_unique_id_function=lambda route: route.name
)
_FAULTS = "/users/{user}/faults"


@router.get(_FAULTS)
async def faults(control: Control, user: str) -> Faults:
    return control.faults(user)


@router.put(_FAULTS)
async def set_faults(control: Control, user: str, body: dict[str, Any]) -> Faults:
    """Replace the user's faults. The body has any of the answer's keys."""
    return control.set_faults(user, **body)


@router.delete(_FAULTS)
async def clear_faults(control: Control, user: str) -> Faults:
    return control.clear_faults(user)
