"""FIX frames taken apart and made wrong, for either end. A wrong one must survive being handled."""

from collections.abc import Collection, Mapping
from random import Random

from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.fix.framing import LONGEST, SOH, seal

_VALUES = (
    *("0", "1", "2", "-1", "-0", "00", "+1", "1.", ".5", "1e3", "0.00001", "1,000", "1_0", "NaN", "\xb2"),
    *(str(2**31), str(2**63), "9" * 30, "9" * 5000, " ", "=", "\0", "\n", "\xff", "x" * 300),
    *("00000000", "99991231", "20300231", "203013", "99991231-23:59:60", "00010101-00:00:00"),
    *"3456789ABCGKLMPRWYZdfpq",
)
_IN_TEXT = ("|", SOH, f"{SOH}58=x", f"{SOH}34=1", f"{SOH}35=4", f"{SOH}8=FIX.4.4", f"{SOH}=", "8=FIX.4.2")
_GROUPS = ("386=0", "386=2\x01336=P1", "386=1\x01336=P1", "336=P2", "555=0", "555=99999", "600=X", "624=1")
ROUTING = frozenset({"35", "49", "56", "34", "52", "43", "97", "122"})
"""Tags that decide whether a message is read at all."""


def split(frame: bytes) -> list[str]:
    """The fields from MsgType on, without the CheckSum."""
    return frame.decode(TEXT_ENCODING).split(SOH)[2:-2]


def joined(fields: list[str]) -> bytes:
    return seal(SOH.join(fields) + SOH)


def with_tags(frame: bytes, values: Mapping[str, object]) -> bytes:
    """Each tag's first value is changed, or with None left out. A new tag follows MsgType."""
    fields, left = [], dict(values)
    for field in split(frame):
        tag = field.partition("=")[0]
        if tag not in left:
            fields.append(field)
        elif (value := left.pop(tag)) is not None:
            fields.append(f"{tag}={value}")
    fields[1:1] = [f"{tag}={value}" for tag, value in left.items() if value is not None]
    return joined(fields)


def wrong_tags(random: Random, frame: bytes, known: Collection[str], spared: Collection[str]) -> bytes:
    """Still well framed, with up to three faults. `known` are the tags that its type may have."""
    fields = split(frame)
    for _ in range(random.choice((1, 1, 1, 2, 3))):
        places = [at for at, field in enumerate(fields) if field.partition("=")[0] not in spared]
        if not places:
            break
        at = random.choice(places)
        tag = fields[at].partition("=")[0]
        match random.randrange(12):
            case 0:
                del fields[at]
            case 1:
                fields.append(fields[at])
            case 2:
                fields[at] = f"{tag}="
            case 3:
                fields[at] = random.choice(("0", "-1", "x", "", "0" + tag, "9" * 12, "9999")) + "=1"
            case 4:
                fields[at] += random.choice(_IN_TEXT)
            case 5:
                fields.insert(at + 1, random.choice(_GROUPS))
            case 6:
                fields.append(fields.pop(at))
            case 7 | 8:
                absent = [each for each in known if each not in spared and each not in ("8", "9", "10")]
                fields.append(f"{random.choice(absent)}={random.choice(_VALUES)}")
            case _:
                fields[at] = f"{tag}={random.choice(_VALUES)}"
    return joined(fields)


def wrong_length(random: Random, frame: bytes) -> bytes:
    version, length, rest = frame.split(b"\x01", 2)
    size = int(length[2:])
    wrong = random.choice((0, size - 1, size + 1, size + 500, 10**9, -size, "x", ""))
    data = b"%b\x019=%b\x01%b" % (version, str(wrong).encode(), rest[: -len(b"10=000\x01")])
    return b"%b10=%03d\x01" % (data, sum(data) % 256)


def wrong_checksum(random: Random, frame: bytes) -> bytes:
    other = b"%03d" % ((int(frame[-4:-1]) + random.randrange(1, 256)) % 256)
    return frame[:-4] + random.choice((other, other, b"", b"abc", b"1000")) + b"\x01"


def garbled(random: Random, frame: bytes) -> bytes:
    """What a receiver must pass over."""
    match random.randrange(5):
        case 0:
            return wrong_length(random, frame)
        case 1:
            return wrong_checksum(random, frame)
        case 2:
            return joined([*split(frame), "58=" + "x" * LONGEST])
        case 3:
            return joined([*split(frame), f"58=x{SOH}10=000"])
    return frame[: random.randrange(1, len(frame))]
