"""Changes to the exchange's frames, made through their layouts."""

from random import Random

from nyxsim.fuzz.client.steps import Act
from nyxsim.protocols.layout import Field, Kind, LayoutError
from nyxsim.protocols.scales import UNITS
from nyxsim.protocols.wire import HEADER_SIZE, Message, Wire

_PRICES = ("Price", "LastPrice", "LastPx")


def rescaled(message: Message, scale: bytes) -> bytes | None:
    """The same prices on another scale, if the message has a scale and they fit it exactly."""
    fields = dict(message.fields)
    names = [name for name in fields if name.endswith("Scale")]
    prices = [name for name in _PRICES if fields.get(name)]
    if len(names) != 1 or not prices or (unit := UNITS.get(fields[names[0]].encode())) is None:
        return None
    fields[names[0]] = scale.decode()
    for name in prices:
        fields[name], rest = divmod(fields[name] * unit, UNITS[scale])
        if rest:
            return None
    try:
        return message.layout.encode(fields)
    except LayoutError:
        return None


def malformed(wire: Wire, act: Act, pick: int, frame: bytes) -> bytes:
    random, layout = Random(pick), wire.by_type[frame[:2]]
    free = [field for field in layout.fields.values() if field.constant is None and not field.filler]
    if act is Act.BAD_LENGTH:
        length = random.choice((0, 1, HEADER_SIZE - 1, HEADER_SIZE, len(frame) - 1, len(frame) + 1, 0xFFFF))
        return _with(frame, layout.fields["Length"], length)
    if act is Act.BAD_TERMINATOR and wire.terminator is not None:
        return frame[:-1] + bytes([frame[-1] ^ random.randrange(1, 256)])
    if act is Act.CUT_FRAME:
        return frame[: random.randrange(1, len(frame))]
    if act is Act.BAD_TYPE:
        starts = [bytes([byte]) + frame[1:2] for byte in range(256)] + [frame[:1] + b"\xff"] * 64
        return random.choice([start for start in starts if start not in wire.by_type]) + frame[2:]
    if act is Act.BAD_ENUM and (letters := [field for field in free if field.kind is Kind.CHAR]):
        return _with(frame, random.choice(letters), random.choice(b"\0 ?~\x80\xff"))
    if not (numbers := [field for field in free if field.bounds]):
        return frame[:-1]
    field = random.choice(numbers)
    half = 256**field.size // 2
    return _with(frame, field, random.choice((0, half - 1, half, 2 * half - 1)))


def _with(frame: bytes, field: Field, value: int) -> bytes:
    return frame[: field.offset] + value.to_bytes(field.size) + frame[field.offset + field.size :]
