"""What whoever runs the venue can see of it and do to it, from outside the trading protocols."""

from nyxsim.exchange.arguments import OperatorError
from nyxsim.exchange.operator.base import PAGE
from nyxsim.exchange.operator.books import BookOperations
from nyxsim.exchange.operator.strategies import StrategyOperations
from nyxsim.exchange.operator.trading import TradingOperations
from nyxsim.exchange.operator.venue import VenueOperations

__all__ = ["PAGE", "Operator", "OperatorError"]


class Operator(
    BookOperations,
    StrategyOperations,
    TradingOperations,
    VenueOperations,
):
    """A refused operation raises OperatorError, having changed nothing."""
