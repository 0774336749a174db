"""What whoever runs the venue can see of it and do to it, from outside the trading protocols."""

from nyxsim.exchange.arguments import OperatorError
from nyxsim.exchange.operator.base import PAGE
from nyxsim.exchange.operator.books import BookOperations
from nyxsim.exchange.operator.faults import FaultOperations
from nyxsim.exchange.operator.strategies import StrategyOperations
from nyxsim.exchange.operator.trading import TradingOperations
from nyxsim.exchange.operator.venue import VenueOperations
from nyxsim.exchange.operator.warrants import WarrantOperations

__all__ = ["PAGE", "Operator", "OperatorError"]


class Operator(
    BookOperations,
    FaultOperations,
    StrategyOperations,
    TradingOperations,
    VenueOperations,
    WarrantOperations,
):
    """A refused operation raises OperatorError, having changed nothing."""
