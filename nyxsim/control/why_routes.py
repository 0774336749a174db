"""The routes that explain orders and refusals."""

from fastapi import APIRouter

from nyxsim.control import routes
from nyxsim.control.routes import Control
from nyxsim.exchange.operator.why import RefusalView, StepView

router = APIRouter(
    prefix="/api", responses=routes.router.responses, generate_unique_id_function=lambda route: route.name
)


@router.get("/orders/{order_id}/why")
async def why(control: Control, order_id: int) -> list[StepView]:
    """An order's life, step by step, with the rule that decided each step."""
    return control.why(order_id)


@router.get("/refusals")
async def refusals(
    control: Control, user: str | None = None, client_id: str | None = None
) -> list[RefusalView]:
    """The latest requests that the market's rules refused, oldest first."""
    return control.refusals(user, client_id)
