"""What `nyxsim fuzz server` and `nyxsim fuzz client` share: the campaign as a user sees it."""

import os
import shlex
import sys
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from nyxsim.fuzz.campaign import Tally, search
from nyxsim.fuzz.saved import End, Saved, file_name, load, save
from nyxsim.fuzz.shrink import SHRINK_RUNS, Found, shrink
from nyxsim.fuzz.target import Coverage, Finding, MakeTarget
from nyxsim.junit import Case, Suite, write_junit
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError


def run_campaign(
    end: End,
    make: MakeTarget,
    *,
    dialect: str | None = None,
    seed: int = 0,
    cases: int = 1000,
    first_case: int = 0,
    jobs: int = 1,
    out: Path = Path("findings"),
    junit: Path | None = None,
    repeat: Path | None = None,
    arguments: Sequence[str] = (),
    shrink_runs: int = SHRINK_RUNS,
) -> int:
    """Run, print, and return the exit status: 1 with a finding, else 0. Raises InputError.

    No `dialect` is each in turn, or with `repeat` the file's. `arguments` are the target's own flags, such
    as `--to`, for the command that repeats a finding. A slow target asks for fewer `shrink_runs`.
    """
    if dialect is not None and dialect not in DIALECTS:
        raise InputError(f"--dialect takes {' or '.join(DIALECTS)}, not {dialect!a}")
    if repeat:
        suites = [_repeat(end, make, dialect, repeat)]
    else:
        _check_writable(out, folder=True)
        if junit:
            _check_writable(junit, folder=False)
        numbers = range(first_case, first_case + cases)
        campaign = _Campaign(end, make, seed, numbers, jobs, out, arguments, shrink_runs)
        suites = [campaign.run(name) for name in ([dialect] if dialect else DIALECTS) if not campaign.stopped]
    if junit:
        write_junit(junit, suites)
    return int(any(case.result == "failure" for suite in suites for case in suite.cases))


@dataclass
class _Campaign:
    end: End
    make: MakeTarget
    seed: int
    numbers: range
    jobs: int
    out: Path
    arguments: Sequence[str]
    shrink_runs: int
    stopped: bool = False
    hurried: bool = False
    """Ctrl-C came during shrinking, so the remaining findings are saved as they are."""

    def run(self, dialect: str) -> Suite:
        total, started = Tally(), time.perf_counter()
        try:
            self._search(dialect, total)
        except KeyboardInterrupt:
            self.stopped = True
        except InputError:
            # A gateway that has died cannot be reached again, and the case that killed it must not be lost.
            for found in total.found.values():
                self._report(dialect, found, total)
            raise
        seconds = time.perf_counter() - started
        ordered = sorted(total.found.values(), key=lambda found: found.number)
        failures = [self._report(dialect, self._shrunk(dialect, found), total) for found in ordered]
        summary = (
            f"{dialect}: {_count(total.cases, 'case')} in {seconds:.1f} s, "
            f"{total.cases / seconds:,.0f} a second, seed {self.seed}: {_count(len(failures), 'finding')}"
            f"{' (interrupted)' if self.stopped else ''}"
        )
        text = _printable("\n".join([summary, *_coverage_lines(total.coverage)]))
        print(text, flush=True)
        name = f"seed {self.seed}, cases {self.numbers[0]} to {self.numbers[-1]}"
        whole = Case(
            name, seconds, "passed" if total.cases == len(self.numbers) else "skipped", summary, text
        )
        return Suite(f"fuzz.{self.end}.{dialect}", [whole, *failures])

    def _search(self, dialect: str, total: Tally) -> None:
        columns = *Progress.get_default_columns(), MofNCompleteColumn()
        progress = Progress(
            *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
        )
        task = progress.add_task(dialect, total=len(self.numbers))
        with progress, closing(search(self.make, dialect, self.seed, self.numbers, self.jobs)) as tallies:
            for tally in tallies:
                total.add(tally)
                progress.update(
                    task, completed=total.cases, description=f"{dialect}: {len(total.found)} found"
                )

    def _shrunk(self, dialect: str, found: Found) -> Found:
        if self.hurried:
            return found
        if sys.stderr.isatty():
            print(_printable(f"Shrinking: {found.finding.kind}. Ctrl-C saves it as it is."), file=sys.stderr)
        try:
            with closing(self.make(dialect)) as target:
                for smaller in shrink(target, found, self.shrink_runs):
                    found = smaller
        except KeyboardInterrupt:
            self.stopped = self.hurried = True
        except InputError as error:
            print(f"nyxsim: shrinking stopped: {error}", file=sys.stderr)
        return found

    def _report(self, dialect: str, found: Found, total: Tally) -> Case:
        finding = found.finding
        path = self.out / file_name(self.end, dialect, finding)
        command = shlex.join(["nyxsim", "fuzz", self.end, *self.arguments, "--repeat", str(path)])
        saved = Saved(
            end=self.end,
            dialect=dialect,
            seed=self.seed,
            case=found.number,
            status=found.status,
            command=command,
            steps=found.steps,
            **finding._asdict(),
        )
        failure = _failure(
            finding,
            f"{found.status}, {_count(len(found.steps), 'step')}; "
            f"in {_count(total.hits[finding.key], 'case')}, first in case {found.number}",
            command,
        )
        try:
            save(path, saved, found.conversation)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        return failure


def _repeat(end: End, make: MakeTarget, dialect: str | None, path: Path) -> Suite:
    saved = load(path)
    if saved.end != end:
        raise InputError(f"{path}: is a finding of `nyxsim fuzz {saved.end}`")
    if dialect not in (None, saved.dialect):
        raise InputError(f"{path}: is a finding in {saved.dialect}: leave out --dialect")
    with closing(make(saved.dialect)) as target:
        try:
            finding = target.run(saved.steps).finding
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"{path}: its steps cannot be run: {error!a:.200}") from None
    was = Finding(saved.kind, saved.signature)
    if finding is None:
        print(_printable(f"Not repeated: {_title(was)}"))
        case = Case(_title(was))
    else:
        case = _failure(finding, "repeated" if finding.key == was.key else f"saved as {_title(was)}")
    return Suite(f"fuzz.{end}.{saved.dialect}", [case])


def _failure(finding: Finding, *notes: str) -> Case:
    """Prints it too."""
    lines = [*finding.detail.splitlines(), *notes]
    print(_printable("\n  ".join([f"FOUND {_title(finding)}", *lines])), flush=True)
    return Case(_title(finding), result="failure", message=lines[0], text="\n".join(lines))


def _check_writable(path: Path, folder: bool) -> None:
    """Before the run, which may take hours."""
    nearest = next(each for each in (path, *path.absolute().parents) if os.path.lexists(each))
    if nearest.is_dir() != (folder or nearest != path):
        raise InputError(
            f"{path}: cannot be written: {nearest} is {'' if nearest.is_dir() else 'not '}a folder"
        )
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot be written: Permission denied")


def _coverage_lines(coverage: Coverage) -> list[str]:
    categories: dict[str, list[str]] = {}
    for (category, name), count in sorted(coverage.items()):
        categories.setdefault(category, []).append(f"{name} {count}")
    return [f"  {category} ({len(names)}): {', '.join(names)}" for category, names in categories.items()]


def _title(finding: Finding) -> str:
    return f"{finding.kind}: {finding.signature}" if finding.signature else finding.kind


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _printable(text: str) -> str:
    """A finding may quote its peer, which may have sent anything."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
