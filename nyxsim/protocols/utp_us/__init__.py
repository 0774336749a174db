"""UTPDirect for NYSE equities."""

from nyxsim.protocols.utp_us.dialect import UtpUs

__all__ = ["UtpUs"]
