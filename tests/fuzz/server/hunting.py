"""Planting a bug, and looking for it."""

import json

from nyxsim.fuzz.shrink import Found, shrink
from nyxsim.protocols.session import Outbox
from nyxsim.protocols.utp_eu.layouts import WIRE


def rewriting(patch, type, **changes):
    """Every utp-eu answer of this type has these fields changed."""
    send = Outbox.send

    def rewritten(self, frame):
        if WIRE.by_type.get(frame[:2]) is WIRE[type]:
            fields = WIRE[type].decode(frame)
            frame = WIRE[type].encode(
                fields | {name: change(fields[name]) for name, change in changes.items()}
            )
        send(self, frame)

    patch.setattr(Outbox, "send", rewritten)


def hunt(target, kind, within):
    for number in range(within):
        steps = json.loads(json.dumps(target.case(0, number)))
        finding = target.run(steps).finding
        if finding and finding.kind == kind:
            return list(shrink(target, Found(finding, number, steps, [])))[-1]
    raise AssertionError(f"no {kind} in {within} cases")


def messages(found):
    return sum(len(step.get("frames", [step])) for step in found.steps)
