"""The command that starts the workbench."""

from contextlib import suppress
from typing import Annotated

import typer

from matdb.cli.app import command
from matdb.cli.options import Db, Json
from matdb.cli.output import report, stop_progress


@command("serve")
def serve(
    port: Annotated[int, typer.Option(metavar="N", help="0 takes any free port.")] = 8750,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any other address needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(
            "--token", envvar="MATDB_TOKEN", metavar="SECRET", help="What every visitor must show."
        ),
    ] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Do the whole job in a browser, and serve curves to other tools."""
    from matdb.web.server import serve

    def ready(url: str) -> None:
        stop_progress()
        address = url if token is None else f"{url}?token=TOKEN"
        report({"url": url}, json, [f"Open {address} in a browser. Ctrl+C stops the server."])

    with suppress(KeyboardInterrupt):
        serve(db, host, port, token, ready)
