"""The families of options messages, each with requests and reports of its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Protocol

from nyxsim.engine.engine import Engine
from nyxsim.engine.orders import Participant
from nyxsim.protocols.arcadirect.allocations import Allocations
from nyxsim.protocols.arcadirect.codec import Codec
from nyxsim.protocols.arcadirect.complex import ComplexOrders
from nyxsim.protocols.arcadirect.crosses import Crosses
from nyxsim.protocols.arcadirect.risk import RiskLimits
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import Outbox

if TYPE_CHECKING:
    from nyxsim.protocols.arcadirect.gateway import ArcaGateway


class Feature(Protocol):
    """Made once for each user.

    To report its own orders, it puts an object in `gateway.reporters` under the name that their tickets
    have in `reports`. It sends through `gateway.reports.send`, so that its messages keep their place
    among those that a replace holds back.
    """

    @property
    def handlers(self) -> Mapping[Layout, Callable[[bytes], None]]: ...


FEATURES: tuple[Callable[[Codec, Engine, Participant, Outbox, ArcaGateway], Feature], ...] = (
    ComplexOrders,
    Crosses,
    Allocations,
    RiskLimits,
)
