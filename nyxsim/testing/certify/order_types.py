"""The order types that can be certified. Whether a dialect has one is found by asking its gateway."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from nyxsim.engine.orders import PriceType, Side, Terms, Validity
from nyxsim.exchange import Connection, Exchange
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.fix import FixDialect
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import BadRequest, Details, Instructions
from nyxsim.textfile import InputError

PLAIN = Details("XYZ", Side.BUY, 1000, Decimal("2.00"), {})


class OrderType(NamedTuple):
    instructions: Instructions
    shown_by: Callable[[Terms], bool]


TYPES = {
    "ioc": OrderType({"validity": Validity.IOC}, lambda terms: terms.validity is Validity.IOC),
    "fok": OrderType({"validity": Validity.FOK}, lambda terms: terms.validity is Validity.FOK),
    "reserve": OrderType({"max_floor": 100}, lambda terms: terms.max_floor > 0),
    "peg": OrderType({"price_type": PriceType.PEG}, lambda terms: terms.price_type is PriceType.PEG),
    "passive": OrderType({"passive": True}, lambda terms: terms.passive),
    "pnp": OrderType({"pnp": True}, lambda terms: terms.pnp),
    "blind": OrderType({"blind": True}, lambda terms: terms.blind),
    "light": OrderType({"light": True}, lambda terms: terms.light),
    "alo": OrderType({"alo": True}, lambda terms: terms.alo),
    "wait": OrderType({"wait": True}, lambda terms: terms.wait),
    "hidden": OrderType({"hidden": True}, lambda terms: terms.hidden),
}


def enter(connection: Connection, details: Details, number: int, user: str, now: int) -> None:
    """The user's `number`th order, on a connection that has no socket."""
    dialect = connection.dialect
    frame = dialect.replay.counter_order(details, number, user)
    if isinstance(dialect, FixDialect):  # Its Logon took a number too.
        frame = dialect.stamp(frame, user, number + 1, now)
    connection.receive(frame)


def example(dialect: str, name: str) -> Details | None:
    """An order of this type that the dialect accepts, if there is one."""
    kind = TYPES[name]
    for symbol in (PLAIN.symbol, f"{PLAIN.symbol}{(date.today().year + 1) % 100:02}0118C00050000"):
        exchange, details = (
            Exchange(),
            Details(symbol, PLAIN.side, PLAIN.size, PLAIN.price, kind.instructions),
        )
        connection = exchange.connect(dialect)
        connection.receive(connection.dialect.write_logon(Logon("PROBE")))
        try:
            for number, order in enumerate((PLAIN, details), 1):  # The first is for a peg to follow.
                enter(connection, order, number, "PROBE", exchange.now)
        except (BadRequest, LayoutError):
            continue
        ids = list(connection.session.gateway.participant.ids.values()) if connection.session else []
        order_id = ids[1] if len(ids) > 1 else 0
        if (entered := exchange.engine.lookup(order_id)) and kind.shown_by(entered.terms):
            return details
    return None


def picked(dialect: str, names: str) -> dict[str, Details]:
    """An example of each type in a list such as `passive,reserve`, or `all`."""
    if dialect not in DIALECTS:
        raise InputError(f"--dialect takes {' or '.join(DIALECTS)}, not {dialect!a}")
    wanted = [name.strip() for name in names.split(",") if name.strip()]
    if not wanted:
        return {}
    offered = {name: details for name in TYPES if (details := example(dialect, name))}
    if wanted == ["all"]:
        return offered
    for name in wanted:
        if name not in offered:
            raise InputError(f"--types takes all, or on {dialect} any of {', '.join(offered)}; not {name!a}")
    return {name: offered[name] for name in wanted}
