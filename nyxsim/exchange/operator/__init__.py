"""What whoever runs the venue can see of it and do to it, from outside the trading protocols."""

from nyxsim.exchange.arguments import OperatorError
from nyxsim.exchange.operator.base import PAGE
from nyxsim.exchange.operator.books import BookOperations
from nyxsim.exchange.operator.faults import FaultOperations
from nyxsim.exchange.operator.liquidity import LiquidityOperations
from nyxsim.exchange.operator.strategies import StrategyOperations
from nyxsim.exchange.operator.ticket import TicketOperations
from nyxsim.exchange.operator.trading import TradingOperations
from nyxsim.exchange.operator.venue import VenueOperations
from nyxsim.exchange.operator.warrants import WarrantOperations
from nyxsim.exchange.operator.why import WhyOperations

__all__ = ["PAGE", "Operator", "OperatorError"]


class Operator(
    BookOperations,
    FaultOperations,
    TicketOperations,
    LiquidityOperations,
    StrategyOperations,
    TradingOperations,
    VenueOperations,
    WarrantOperations,
    WhyOperations,
):
    """A refused operation raises OperatorError, having changed nothing."""
