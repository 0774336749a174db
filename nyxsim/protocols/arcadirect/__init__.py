"""ArcaDirect 4.1, for NYSE Arca equities and the Arca and Amex options markets."""

from nyxsim.protocols.arcadirect.dialect import ArcaDirect

__all__ = ["ArcaDirect"]
