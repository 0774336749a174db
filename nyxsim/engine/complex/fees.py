"""CPX-6: what each firm owes for its trades in the complex book."""

from dataclasses import dataclass

from nyxsim.engine.orders import Order
from nyxsim.engine.prices import CENT

BETWEEN_FIRMS = 10 * CENT
WITHIN_FIRM = 5 * CENT


@dataclass(slots=True)
class FirmFees:
    """Option contracts traded, counting each side that the firm took."""

    between_firms: int = 0
    within_firm: int = 0

    @property
    def amount(self) -> int:
        return self.between_firms * BETWEEN_FIRMS + self.within_firm * WITHIN_FIRM


def charge(fees: dict[str, FirmFees], first: Order, second: Order, contracts: int) -> None:
    """A negative number of contracts is a refund."""
    for order in (first, second):
        owed = fees.setdefault(order.terms.firm, FirmFees())
        if first.terms.firm == second.terms.firm:
            owed.within_firm += contracts
        else:
            owed.between_firms += contracts
