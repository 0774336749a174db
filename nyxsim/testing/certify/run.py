"""One certification, from listening to the last step."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

from nyxsim.client_process import ClientProcess
from nyxsim.protocols.trading import Details
from nyxsim.testing.certify.checklist import Checklist, Step
from nyxsim.testing.certify.floor import Floor

_PARTING_SECONDS = 0.2


class Outcome(NamedTuple):
    steps: list[Step]
    errors: str
    """The end of the client's standard error, if it was ours to start."""


async def certify(
    dialect: str,
    port: int,
    types: Mapping[str, Details],
    timeout: float,
    command: str | None,
    listening: Callable[[str, int], None],
) -> Outcome:
    floor, process, errors = Floor(dialect, port, timeout), None, ""
    checklist = Checklist(floor, types)
    async with floor.server:
        host, port = floor.server.address(dialect)
        listening(host, port)
        try:
            if command is not None:
                started = process = ClientProcess(command, host, port, dialect)
                floor.exit_status = lambda: started.status
            with suppress(asyncio.CancelledError):  # After Ctrl-C, the steps so far are still reported.
                await checklist.run(_announce, _judge)
                await asyncio.sleep(_PARTING_SECONDS)  # For the client to finish with its last answer.
        finally:
            if process:
                errors = process.end()
    return Outcome(checklist.steps, errors)


def _announce(step: Step) -> None:
    print(f"{step.name}: {step.task}", flush=True)


def _judge(step: Step) -> None:
    print(f"  {step.verdict.upper()} {step.name}{step.reason and ': '}{step.reason}", flush=True)
