"""What the exchange does to a client in one case. Any subset of a case's steps is a case too."""

from enum import StrEnum
from random import Random

from nyxsim.fuzz.target import Step


class Level(StrEnum):
    AWKWARD = "awkward"
    MALFORMED = "malformed"


class Act(StrEnum):
    SPLIT = "split"
    JOIN = "join"
    SCALE = "scale"
    LARGE_IDS = "large-ids"
    FILL = "fill"
    RACE = "fill-before-cancel"
    KILL = "kill"
    CLOSE = "close"
    BUST = "bust"
    CORRECT = "correct"
    TEST_REQUEST = "test-request"
    DROP = "drop"
    DROP_MID_FRAME = "drop-mid-frame"

    BAD_LENGTH = "bad-length"
    BAD_TERMINATOR = "bad-terminator"
    BAD_TYPE = "bad-type"
    BAD_ENUM = "bad-enum"
    BAD_NUMBER = "bad-number"
    CUT_FRAME = "cut-frame"


MALFORMED = (Act.BAD_LENGTH, Act.BAD_TERMINATOR, Act.BAD_TYPE, Act.BAD_ENUM, Act.BAD_NUMBER, Act.CUT_FRAME)
_AWKWARD = (*(act for act in Act if act not in MALFORMED), Act.FILL, Act.FILL, Act.FILL)


def make_steps(seed: int, number: int, level: Level | None) -> list[Step]:
    """Each is an act, and a number that settles its choices: which order, which byte, which value.

    With no level, the awkward steps come first and the malformed ones after them.
    """
    random = Random(f"{seed} {number}")
    acts: list[Act] = []
    if level is Level.MALFORMED:
        acts.append(Act.FILL)
    else:
        acts += [Act.LARGE_IDS] * (random.random() < 0.3)
        acts += random.choices(_AWKWARD, k=random.randint(6, 14))
    if level is not Level.AWKWARD:
        # A client may leave at the first, so each kind has its turn there.
        acts += [MALFORMED[number % len(MALFORMED)], *random.choices(MALFORMED, k=random.randint(1, 3))]
    return [[act.value, random.randrange(10_000)] for act in acts]
