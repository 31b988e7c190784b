"""Opens the port, and serves until interrupted."""

import re
import socket
from collections.abc import Callable
from importlib.util import find_spec

from fitting.core.errors import DataError, UsageError
from matdb.lookup.catalogue import catalogue

_TOKEN = re.compile(r"[\w.~-]{16,}", re.ASCII)


def serve(
    db: str | None, host: str, port: int, token: str | None, ready: Callable[[str], None]
) -> None:
    if not all(map(find_spec, ("fastapi", "uvicorn", "python_multipart"))):
        raise DataError('the workbench needs the extra "web": pip install ".[web]"')
    import uvicorn

    from matdb.web.app import application
    from matdb.web.guard import LOOPBACK

    if token is None and host not in LOOPBACK:
        raise UsageError(
            f"other machines may reach {host}, so it needs a secret: set MATDB_TOKEN, or give --token"
        )
    if token is not None and not _TOKEN.fullmatch(token):
        raise UsageError(
            "the token must be at least 16 letters, digits, dots, dashes or underscores"
        )
    # A store that cannot be opened is said here, and not on the first page.
    catalogue(db=db)
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise DataError(
            f"cannot listen on {host}, port {port}: {cause}; try another --port"
        ) from error
    with listener:
        # There is no access log, as an address may hold the token.
        config = uvicorn.Config(
            application(db, token), log_level="warning", access_log=False, proxy_headers=False
        )
        ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])
