"""What one user's fills must add up to, given what the user asked for."""

from collections import Counter
from decimal import Decimal
from typing import Any

from nyxsim.fuzz.target import Finding
from nyxsim.protocols.trading import Report


class Fault(Exception):
    def __init__(self, kind: str, signature: str = "", detail: str = "") -> None:
        self.finding = Finding(kind, signature, detail)


class Audit:
    """An id that a spoilt or repeated request has borne is not held to any terms."""

    def __init__(self) -> None:
        self.bought = 0
        """Less what it sold. Fills from another market have no other side here, and do not count."""
        self.order_ids: dict[int, int] = {}
        self._terms: dict[int, Any] = {}
        self._filled: Counter[tuple[int, int | None, int]] = Counter()

    def asked(self, client_id: int, previous_id: int, terms: Any) -> None:
        doubtful = client_id in self._terms or (previous_id and not self._terms.get(previous_id))
        self._terms[client_id] = None if doubtful else terms

    def doubt(self, client_ids: list[int]) -> None:
        self._terms.update(dict.fromkeys(client_ids))

    def doubt_all(self) -> None:
        self.doubt(list(self._terms))

    def heard(self, report: Report, shown: object) -> None:
        self.order_ids[report.client_id] = report.order_id
        fill = report.fill
        if fill is None:
            return
        if fill.size <= 0 or fill.price <= 0:
            raise Fault("malformed answer", "a fill of nothing", str(shown))
        if fill.liquidity != "routed":
            self.bought += fill.side * fill.size
        key = report.order_id or report.client_id, fill.leg, fill.side
        self._filled[key] += fill.size
        terms = self._terms.get(report.client_id)
        if not terms:
            return
        side = terms["side"] or fill.side
        if terms["legs"]:
            side = dict(enumerate(terms["legs"])).get(-1 if fill.leg is None else fill.leg)
        if fill.side != side:
            raise Fault("fill on the wrong side", "", str(shown))
        if self._filled[key] > terms["size"]:
            raise Fault("overfill", "", f"{self._filled[key]} filled of {terms['size']}: {shown}")
        if terms["adds_only"] and fill.liquidity in ("removed", "routed"):
            raise Fault("add-only order took liquidity", "", str(shown))
        if terms["limit"] and not terms["legs"] and (fill.price - Decimal(terms["limit"])) * side > 0:
            raise Fault("fill beyond the limit", "", f"the limit is {terms['limit']}: {shown}")
