"""Complex orders: strategies of two to five legs, traded with each other or against the leg markets."""

from nyxsim.engine.complex.book import ComplexBook
from nyxsim.engine.complex.market import ComplexMarket
from nyxsim.engine.complex.orders import ComplexOrder, LegOrder
from nyxsim.engine.complex.strategy import Leg, Strategy

__all__ = ["ComplexBook", "ComplexMarket", "ComplexOrder", "Leg", "LegOrder", "Strategy"]
