"""`nyxsim fuzz`"""

import typer

from nyxsim.cli import fuzz_client, fuzz_server

app = typer.Typer(help="Look for bugs in a gateway or a trading client.", no_args_is_help=True)
app.command()(fuzz_server.server)
app.command()(fuzz_client.client)
