"""European cash: NYSE Arca Europe's order types, with Euronext's call phases."""

from nyxsim.engine.europe.market import EuropeanMarket

__all__ = ["EuropeanMarket"]
