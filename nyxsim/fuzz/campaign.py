"""Running a range of cases, in this process or in several."""

import multiprocessing
import signal
import time
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait
from typing import cast

from nyxsim.fuzz.shrink import Found
from nyxsim.fuzz.target import Coverage, MakeTarget
from nyxsim.textfile import InputError

_REPORT_SECONDS = 0.2
_STOP_SECONDS = 10


@dataclass(slots=True)
class Tally:
    cases: int = 0
    coverage: Coverage = field(default_factory=Counter)
    hits: Counter[tuple[str, str]] = field(default_factory=Counter)
    found: dict[tuple[str, str], Found] = field(default_factory=dict)
    """The lowest-numbered case of each finding, which is the same however the cases were shared out."""

    def add(self, other: "Tally") -> None:
        self.cases += other.cases
        self.coverage.update(other.coverage)
        self.hits.update(other.hits)
        for key, found in other.found.items():
            if key not in self.found or found.number < self.found[key].number:
                self.found[key] = found


def search(
    make: MakeTarget, dialect: str, seed: int, numbers: range, jobs: int = 1
) -> Generator[Tally, None, None]:
    """Tallies to be added up: one for each case, or with several jobs a few each second."""
    if jobs > 1:
        yield from _spread(
            make, dialect, seed, [share for job in range(jobs) if (share := numbers[job::jobs])]
        )
        return
    with closing(make(dialect)) as target:
        for number in numbers:
            steps = target.case(seed, number)
            outcome = target.run(steps)
            tally = Tally(1, outcome.coverage)
            if finding := outcome.finding:
                tally.hits[finding.key] = 1
                tally.found[finding.key] = Found(finding, number, steps, list(outcome.conversation))
            yield tally


def _spread(make: MakeTarget, dialect: str, seed: int, shares: list[range]) -> Generator[Tally, None, None]:
    # Not fork: the progress display has a thread.
    context = multiprocessing.get_context("spawn")
    jobs, pipes = [], []
    try:
        for share in shares:
            ours, theirs = context.Pipe(duplex=False)
            job = context.Process(target=_job, args=(make, dialect, seed, share, theirs.send))
            job.start()
            theirs.close()
            jobs.append(job)
            pipes.append(ours)
        while pipes:
            for pipe in cast(list[Connection], wait(pipes)):
                try:
                    report = pipe.recv()
                except EOFError:
                    raise InputError(
                        "a job died before it had run its cases: try again with --jobs 1"
                    ) from None
                if isinstance(report, InputError):
                    raise report
                if report is None:
                    pipes.remove(pipe)
                else:
                    yield report
    finally:
        if pipes:
            for job in jobs:
                job.terminate()
        for job in jobs:
            job.join(_STOP_SECONDS)
            job.kill()


def _job(make: MakeTarget, dialect: str, seed: int, numbers: range, send: Callable[[object], None]) -> None:
    # The parent answers Ctrl-C, and then ends us in a way that lets the target close. A handler, since
    # SIG_IGN would pass to the programs that a target starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    batch, due = Tally(), 0.0
    with suppress(KeyboardInterrupt, BrokenPipeError):
        try:
            with closing(search(make, dialect, seed, numbers)) as tallies:
                for tally in tallies:
                    batch.add(tally)
                    if tally.found or time.monotonic() >= due:
                        send(batch)
                        batch, due = Tally(), time.monotonic() + _REPORT_SECONDS
        except InputError as error:
            send(InputError(str(error)))
        else:
            send(batch)
            send(None)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
