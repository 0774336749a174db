"""Sessions, engine and clock as one deterministic core: connections, bytes and times in, bytes out."""

from nyxsim.exchange.arguments import OperatorError
from nyxsim.exchange.connection import Connection
from nyxsim.exchange.exchange import Exchange
from nyxsim.exchange.operator import Operator
from nyxsim.exchange.settings import Settings
from nyxsim.exchange.settings_file import SettingsError, load_settings, parse_settings

__all__ = [
    "Connection",
    "Exchange",
    "Operator",
    "OperatorError",
    "Settings",
    "SettingsError",
    "load_settings",
    "parse_settings",
]
