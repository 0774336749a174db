"""`nyxsim run`"""

import time
from pathlib import Path
from typing import Annotated

import typer


def run(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(help="Files, folders or names of shipped scenarios.", show_default="all shipped"),
    ] = None,
    dialect: Annotated[str | None, typer.Option(help="Have every user speak this dialect.")] = None,
    junit: Annotated[Path | None, typer.Option(help="Write the results to this file as JUnit XML.")] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show and explain each message.")] = False,
) -> None:
    """Play scenario files, each on a fresh venue, and check what they expect."""
    from nyxsim import server
    from nyxsim.junit import Case, Suite, write_junit
    from nyxsim.testing.scenarios import find, load, play, shipped

    paths = [path for name in scenarios for path in find(name)] if scenarios else shipped().values()
    cases = []
    for scenario in [load(path, dialect) for path in paths]:
        story: list[str] = []
        start = time.monotonic()
        result = server.run(play(scenario, tell=story.append))
        seconds, text = time.monotonic() - start, "\n".join(story)
        if verbose:
            print(f"== {scenario.name}: {scenario.title}\n{text}\n")
        if wrong := result.mismatch:
            print(f"FAIL {scenario.name}: {scenario.title}\n  {wrong}\n    {wrong.text}")
            cases.append(Case(scenario.name, seconds, "failure", str(wrong), f"{wrong.text}\n{text}"))
        else:
            skipped = f", {result.skipped} on another dialect's messages skipped" if result.skipped else ""
            print(f"ok   {scenario.name}: {scenario.title} ({result.checked} checked{skipped})")
            cases.append(Case(scenario.name, seconds))
    failed = sum(case.result != "passed" for case in cases)
    print(f"{len(cases) - failed} passed, {failed} failed")
    if junit:
        write_junit(junit, [Suite("scenarios", cases)])
    if failed:
        raise typer.Exit(1)
