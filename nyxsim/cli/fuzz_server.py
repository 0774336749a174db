"""`nyxsim fuzz server`"""

import re
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from nyxsim.cli import fuzz_flags as flags
from nyxsim.cli.addresses import read_address
from nyxsim.textfile import InputError


def server(
    dialect: flags.DialectFlag = None,
    to: Annotated[
        str | None, Option(metavar="HOST:PORT", help="A test gateway of yours, instead of the emulator.")
    ] = None,
    user: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="Users that it knows. Give three: two trade, and the last is the witness."
        ),
    ] = None,
    symbol: Annotated[
        list[str] | None,
        Option(
            metavar="SYMBOL[@PRICE]", help="A symbol that it lists, traded near 10.00 or PRICE. Repeatable."
        ),
    ] = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="How long an answer may take.")] = 5,
    seed: flags.SeedFlag = 0,
    cases: flags.CasesFlag = 1000,
    first_case: flags.FirstCaseFlag = 0,
    jobs: flags.JobsFlag = 1,
    out: flags.OutFlag = Path("findings"),
    junit: flags.JunitFlag = None,
    repeat: flags.RepeatFlag = None,
) -> None:
    """Play seeded sessions, valid and not, against the emulator or a gateway, and check every answer."""
    from nyxsim.fuzz.command import run_campaign
    from nyxsim.fuzz.server.targets import Emulator, RemoteGateway
    from nyxsim.fuzz.target import MakeTarget

    users, symbols = user or [], symbol or []
    if not 0 < timeout <= 3600:
        raise InputError("--timeout takes seconds, above 0 and up to 3600")
    arguments = [] if timeout == 5 else ["--timeout", str(timeout)]
    make: MakeTarget = partial(Emulator, seconds=timeout)
    if to is not None:
        if dialect is None and repeat is None:
            raise InputError("--to needs --dialect")
        if users and not len(users) == len(set(users)) == 3:
            raise InputError("--user takes three different users: two that trade, then the witness")
        if users and jobs > 1:
            raise InputError("jobs cannot share the users that --user names: leave out --jobs")
        priced = [_priced(each) for each in symbols]
        make = partial(RemoteGateway, address=read_address(to), users=users, symbols=priced, seconds=timeout)
        for flag, values in (("--to", [to]), ("--user", users), ("--symbol", symbols)):
            arguments += [word for value in values for word in (flag, value)]
    elif users or symbols:
        raise InputError("--user and --symbol need --to")
    status = run_campaign(
        "server",
        make,
        dialect=dialect,
        seed=seed,
        cases=cases,
        first_case=first_case,
        jobs=jobs,
        out=out,
        junit=junit,
        repeat=repeat,
        arguments=arguments,
    )
    raise typer.Exit(status)


def _priced(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"([^@]+)(?:@([0-9]{1,5}(?:\.[0-9]{1,2})?))?", text)
    if not match:
        raise InputError(f"--symbol takes SYMBOL or SYMBOL@PRICE, such as XYZ@10.00, not {text!a}")
    return match[1], int(Decimal(match[2] or 10) * 100)
