"""What an order keeps of its FIX request."""

from dataclasses import dataclass

from nyxsim.engine.orders import Side, Terms


@dataclass(frozen=True, slots=True)
class Ticket:
    market: str
    symbol: str
    side: Side
    terms: Terms
    side_code: str
    echo: str
    """The instrument and the instructions, as the tags that every report repeats."""
    sub_id: str = ""
    """The order's SenderSubID, to which its reports are addressed."""
    stated: tuple[tuple[str, str], ...] = ()
    """The tags that a later cancel or replace must not contradict."""
    debit_sign: int = 0
    """On a complex order, the sign that its sender gives to a debit."""
