"""FIX 4.2 order entry: the European port and the Arca port."""

from nyxsim.protocols.fix.dialect import FixArca, FixDialect, FixEu

__all__ = ["FixArca", "FixDialect", "FixEu"]
