"""Warrants and certificates: a market driven by each instrument's issuer."""

from nyxsim.engine.warrants.book import WarrantBook
from nyxsim.engine.warrants.market import WarrantsMarket
from nyxsim.engine.warrants.quotes import AskReason, IssuerQuote, IssuerReports, Warrant

__all__ = ["AskReason", "IssuerQuote", "IssuerReports", "Warrant", "WarrantBook", "WarrantsMarket"]
