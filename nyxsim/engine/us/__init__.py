"""U.S. equities and options: a local book beside an away quote."""

from nyxsim.engine.us.book import Quote, USBook
from nyxsim.engine.us.market import USMarket
from nyxsim.engine.us.nyse import Nyse
from nyxsim.engine.us.venues import AmexOptions, ArcaEquities, ArcaOptions, OptionsMarket

__all__ = [
    "AmexOptions",
    "ArcaEquities",
    "ArcaOptions",
    "Nyse",
    "OptionsMarket",
    "Quote",
    "USBook",
    "USMarket",
]
