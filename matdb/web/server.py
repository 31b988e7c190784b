"""Opens the port, and serves until interrupted."""

import os
import re
import socket
from collections.abc import Callable
from importlib.util import find_spec

from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Setting
from matdb.lookup.catalogue import catalogue

_TOKEN = re.compile(r"[\w.~-]{16,}", re.ASCII)


def serve(
    db: str | None, host: str, port: int, token: str | None, ready: Callable[[str], None]
) -> None:
    if not all(map(find_spec, ("fastapi", "uvicorn", "python_multipart"))):
        raise DataError(
            'the workbench needs the extra "web"',
            code="not-installed",
            advice='pip install ".[web]"',
        )
    from matdb.web.app import application
    from matdb.web.guard import LOOPBACK
    from matdb.web.stopping import PromptServer

    if token is None and host not in LOOPBACK:
        raise UsageError(
            f"other machines may reach {host}, so it needs a secret",
            code="cannot-serve",
            advice=("set MATDB_TOKEN, or give ", Setting("token")),
        )
    if token is not None and not _TOKEN.fullmatch(token):
        raise UsageError(
            "the token must be at least 16 letters, digits, dots, dashes or underscores",
            code="bad-value",
        )
    # A store that cannot be opened is said here, and not on the first page.
    catalogue(db=db)
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        cause = _cause(error)
        raise DataError(
            f"cannot listen on {host}, port {port}: {cause}",
            code="cannot-serve",
            advice=("try another ", Setting("port")),
        ) from error
    with listener:
        server = PromptServer(application(db, token))
        ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
        server.run([listener])


def _cause(error: OSError | OverflowError) -> str:
    if isinstance(error, OverflowError):
        return "a port is from 0 to 65535"
    # Python adds the address to the system's words, and the message has it already.
    return os.strerror(error.errno) if error.errno and error.errno > 0 else str(error.strerror)
