"""`nyxsim fuzz client`"""

import signal
import sys
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from nyxsim.cli import fuzz_flags as flags
from nyxsim.cli.listening_flags import PortFlag, ReadyFileFlag
from nyxsim.textfile import InputError

_TIMEOUT, _CONNECT_TIMEOUT, _ORDER_WAIT = 3.0, 30.0, 0.2
_LONGEST_WAIT = 86_400
_SHRINK_RUNS = 60


def client(
    command: Annotated[
        str | None,
        Option("--exec", metavar="COMMAND", help="Start the client for each case. Takes {host} and {port}."),
    ] = None,
    dialect: flags.DialectFlag = None,
    level: Annotated[
        str | None, Option(metavar="NAME", help="awkward or malformed. By default both, in that order.")
    ] = None,
    port: PortFlag = None,
    ready_file: ReadyFileFlag = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="The exchange's settings.")] = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="The wait for a Logon, a Heartbeat or a reconnect.")
    ] = _TIMEOUT,
    connect_timeout: Annotated[
        float, Option(metavar="SECONDS", help="The wait for the client at the start of a case.")
    ] = _CONNECT_TIMEOUT,
    order_wait: Annotated[
        float, Option(metavar="SECONDS", help="How long a step waits for an order or a cancel to act on.")
    ] = _ORDER_WAIT,
    seed: flags.SeedFlag = 0,
    cases: flags.CasesFlag = 100,
    first_case: flags.FirstCaseFlag = 0,
    jobs: flags.JobsFlag = 1,
    out: flags.OutFlag = Path("findings"),
    junit: flags.JunitFlag = None,
    repeat: flags.RepeatFlag = None,
) -> None:
    """Listen as the exchange, and try a trading client with awkward and then malformed traffic."""
    from nyxsim.cli.running import write_ready_file
    from nyxsim.client_process import command_words
    from nyxsim.exchange import Settings, load_settings
    from nyxsim.fuzz.client.steps import Level
    from nyxsim.fuzz.client.target import HOST, ClientTarget, Lent, Plan
    from nyxsim.fuzz.client.trial import Waits
    from nyxsim.fuzz.command import run_campaign
    from nyxsim.fuzz.saved import load
    from nyxsim.fuzz.target import MakeTarget
    from nyxsim.protocols.dialects import DIALECTS

    if dialect is None:
        dialect = load(repeat).dialect if repeat else next(iter(DIALECTS))
    if dialect not in DIALECTS:
        raise InputError(f"--dialect takes {' or '.join(DIALECTS)}, not {dialect!a}")
    if level is not None and level not in list(Level):
        raise InputError(f"--level takes {' or '.join(Level)}, not {level!a}")
    if jobs > 1 and (command is None or port or ready_file):
        raise InputError(
            "each job has its own client and port: --jobs needs --exec, and no --port or --ready-file"
        )
    if command is not None:
        command_words(command)
    given = {"--exec": command, "--port": port, "--config": config}
    arguments = [word for flag, value in given.items() if value is not None for word in (flag, str(value))]
    for flag, seconds, usual in (
        ("--timeout", timeout, _TIMEOUT),
        ("--connect-timeout", connect_timeout, _CONNECT_TIMEOUT),
        ("--order-wait", order_wait, _ORDER_WAIT),
    ):
        if not 0 < seconds <= _LONGEST_WAIT:
            raise InputError(f"{flag} takes seconds, above 0 and up to {_LONGEST_WAIT}, not {seconds:g}")
        if seconds != usual:
            arguments += [flag, f"{seconds:g}"]
    settings = load_settings(config) if config else Settings()
    plan = Plan(
        command, Level(level) if level else None, Waits(connect_timeout, timeout, order_wait), settings
    )
    with ExitStack() as stack:
        # The client is in a group of its own, so only our own tidying up can end it.
        stack.callback(
            signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler)
        )
        make: MakeTarget = partial(ClientTarget, plan)
        if jobs == 1:
            if port is None:
                port = 0 if command else settings.port(dialect)
            target = stack.enter_context(closing(ClientTarget(plan, dialect, port)))
            make = partial(Lent, target)
            if ready_file:
                write_ready_file(ready_file, {dialect: target.port})
                stack.callback(ready_file.unlink, missing_ok=True)
            if command is None:
                print(f"Waiting for a {dialect} client on {HOST}:{target.port}.", file=sys.stderr)
        status = run_campaign(
            "client",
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
            shrink_runs=_SHRINK_RUNS,
        )
    raise Exit(status)
