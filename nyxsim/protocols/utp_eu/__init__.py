"""UTP-Direct for the European cash markets."""

from nyxsim.protocols.utp_eu.dialect import UtpEu

__all__ = ["UtpEu"]
