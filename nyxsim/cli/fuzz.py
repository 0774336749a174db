"""`nyxsim fuzz`"""

import typer

app = typer.Typer(help="Look for bugs in a gateway or a trading client.", no_args_is_help=True)
