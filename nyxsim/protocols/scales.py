"""Prices on the wire: an integer, and a digit that says how many of its places are decimals."""

from nyxsim.engine.prices import DECIMALS

UNITS: dict[bytes, int] = {str(scale).encode(): 10 ** (DECIMALS - scale) for scale in range(DECIMALS + 1)}
"""What the integer 1 is worth in engine prices, by scale digit, coarsest first."""


def scaled(price: int, ceiling: int, preferred: bytes = b"", finest: bytes = b"9") -> tuple[int, bytes]:
    """`price` as an integer up to `ceiling` and its scale: `preferred` if exact, else the smallest that is.

    A price that no scale holds exactly is cut to the finest one that fits.
    """
    unit = UNITS.get(preferred)
    if unit and not price % unit and price // unit <= ceiling:
        return price // unit, preferred
    nearest = ceiling, b"0"
    for scale, unit in UNITS.items():
        if scale > finest or price // unit > ceiling:
            break
        nearest = price // unit, scale
        if not price % unit:
            break
    return nearest
