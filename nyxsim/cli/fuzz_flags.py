"""The flags that both fuzz commands take. Each is the argument of `run_campaign` with the same name."""

from pathlib import Path
from typing import Annotated

from typer import Option

DialectFlag = Annotated[str | None, Option(metavar="NAME", help="Such as utp-eu or fix-arca.")]
SeedFlag = Annotated[int, Option(min=0, metavar="N", help="With its number, this decides a case.")]
CasesFlag = Annotated[int, Option(min=1, max=10**15, metavar="N", help="How many cases, for each dialect.")]
FirstCaseFlag = Annotated[int, Option(min=0, metavar="N", help="Start here, to share a campaign out.")]
JobsFlag = Annotated[int, Option(min=1, max=256, metavar="N", help="How many processes run cases.")]
OutFlag = Annotated[Path, Option(metavar="DIR", help="Where findings are saved.")]
JunitFlag = Annotated[Path | None, Option(metavar="FILE", help="Write the results as JUnit XML.")]
RepeatFlag = Annotated[Path | None, Option(metavar="FILE", help="Run a saved finding, not a campaign.")]
