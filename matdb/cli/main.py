"""The `matdb` command."""

import atexit
import gc
import io
import sys

from matdb.cli import (  # noqa: F401 - they register their commands
    data_commands,
    export_commands,
    fit_commands,
    life_commands,
    model_commands,
    plot_commands,
    provenance_commands,
    replay_commands,
    serve_command,
    store_commands,
    use_commands,
)
from matdb.cli.app import app
from matdb.cli.output import reporting_lack_of_memory

# Start-up makes many objects that all live on, so looking for garbage at Python's usual pace is waste.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def run() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Nor need they be searched once more on the way out.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page must not fail on a user's own text.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Commands report it themselves; this is for the reading of their arguments, and for help.
    with reporting_lack_of_memory():
        app(prog_name="matdb")
