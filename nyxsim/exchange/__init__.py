"""Sessions, engine and clock as one deterministic core: connections, bytes and times in, bytes out."""

from nyxsim.exchange.arguments import OperatorError
from nyxsim.exchange.auction_views import AuctionView, IndicatorsView, WarrantView
from nyxsim.exchange.complex_views import ComplexBookView, FeeView, LegView
from nyxsim.exchange.connection import Connection
from nyxsim.exchange.exchange import Exchange
from nyxsim.exchange.fault_settings import Faults
from nyxsim.exchange.operator import Operator
from nyxsim.exchange.operator.liquidity import LiquidityView
from nyxsim.exchange.operator.why import RefusalView, StepView
from nyxsim.exchange.settings import Settings
from nyxsim.exchange.settings_file import SettingsError, load_settings, parse_settings
from nyxsim.exchange.views import (
    AwayView,
    BookView,
    ClockView,
    LevelView,
    ListingView,
    MarketView,
    OrderView,
    PartyView,
    SessionView,
    TradeView,
)

__all__ = [
    "AuctionView",
    "AwayView",
    "BookView",
    "ClockView",
    "ComplexBookView",
    "Connection",
    "Exchange",
    "Faults",
    "FeeView",
    "IndicatorsView",
    "LegView",
    "LevelView",
    "LiquidityView",
    "ListingView",
    "MarketView",
    "Operator",
    "OperatorError",
    "OrderView",
    "PartyView",
    "RefusalView",
    "SessionView",
    "Settings",
    "SettingsError",
    "StepView",
    "TradeView",
    "WarrantView",
    "load_settings",
    "parse_settings",
]
