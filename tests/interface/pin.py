"""A surface is a set of lines, each `owner: fact`, and its pin is the lines that have been released.

Most facts are promises, which must stay. One that starts with `requires` is a demand on the user: it may go,
but nothing that is pinned may gain one.
"""

import re
from pathlib import Path

PINS = Path(__file__).with_name("pins")
_LIMIT = re.compile(r"(.*: requires .*?(at least|at most|above|below)) (\S+)")


def read(name, folder=PINS):
    return set((folder / f"{name}.txt").read_text(encoding="utf-8").splitlines())


def breaks(pinned, today):
    """What would break a program that was written against the pin."""
    owners = {_owner(line) for line in pinned}
    lost = [f"no longer so: {line}" for line in sorted(pinned - today) if not _is_demand(line)]
    return lost + [
        f"newly so: {line}"
        for line in sorted(today - pinned)
        if _is_demand(line) and _owner(line) in owners and not _loosens(line, pinned)
    ]


def extend(name, today, folder=PINS):
    """Add today's new lines and return them. No line is ever taken out, and a break adds nothing."""
    pinned = read(name, folder)
    if broken := breaks(pinned, today):
        raise SystemExit("\n".join([f"{name} is not extended. Users' programs would break:", *broken]))
    text = "".join(f"{line}\n" for line in sorted(pinned | today))
    (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return today - pinned


def _owner(line):
    return line.partition(": ")[0]


def _is_demand(line):
    return line.partition(": ")[2].startswith("requires ")


def _loosens(line, pinned):
    if not (new := _LIMIT.fullmatch(line)):
        return False
    old = [float(match[3]) for match in map(_LIMIT.fullmatch, pinned) if match and match[1] == new[1]]
    sign = 1 if new[2] in ("at most", "below") else -1
    return bool(old) and all(sign * float(new[3]) >= sign * each for each in old)
