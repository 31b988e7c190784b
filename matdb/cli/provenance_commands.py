"""Commands that keep stored fits current, and answer where a number came from."""

from typing import Annotated, Any

import typer

import matdb
from fitting.core.notes import count
from matdb.cli.app import command
from matdb.cli.flags import Group
from matdb.cli.options import (
    SIGNED,
    Confidence,
    Db,
    Folder,
    Json,
    Lives,
    Ratios,
    Reliability,
    Stored,
    Unit,
    written,
)
from matdb.cli.output import emit, report
from matdb.common.lists import numbers

LEVEL: Group = {"reliability": Reliability, "confidence": Confidence}
GRID: Group = {
    "cycles": Lives,
    "stress_ratio": Ratios,
    "reliability": Reliability,
    "confidence": Confidence,
    "unit": Unit,
}


@command("diff", GRID)
def diff(
    old: Annotated[
        str,
        typer.Argument(
            metavar="OLD", help="A fit: its JSON file, or its name.", show_default=False
        ),
    ],
    new: Annotated[
        str, typer.Argument(metavar="NEW", help="The fit to set against it.", show_default=False)
    ],
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Two fits side by side, such as NAME@1 and NAME@2: constants, and the change in allowables."""
    emit(matdb.diff(old, new, db=db, **parsed_grid(options)), json)


@command("release", LEVEL | SIGNED)
def release(fit: Stored, db: Db = None, json: Json = False, **options: Any) -> None:
    """Freeze a version of a stored fit, with its allowables. NAME@released then finds it.

    The default is 90% reliability with 95% confidence.
    """
    found = matdb.release(fit, db=db, **options)
    address = f"{found['name']}@{found['version']}"
    report(
        found,
        json,
        [
            f"Released {address}."
            if found["changed"]
            else f"Nothing changed: {address} is already released."
        ],
    )


@command("history")
def history(name: Stored, db: Db = None, json: Json = False) -> None:
    """Who did what to a stored set, fit or material, when, and why."""
    from reports.text.store import history_blocks

    found = matdb.history(name, db=db)
    report(found, json, history_blocks(found))


@command("original")
def original(
    name: Stored,
    output: Annotated[str, written("A folder, or a name for the one file.", "PATH")] = ".",
    db: Db = None,
    json: Json = False,
) -> None:
    """Get back the files that were imported, byte for byte."""
    paths = [str(path) for path in matdb.original_files(name, output, db=db)]
    report({"files": paths}, json, [f"Wrote {', '.join(paths)}."])


@command("dump")
def dump(output: Folder, db: Db = None, json: Json = False) -> None:
    """Write the whole store as CSV and JSON."""
    found = matdb.dump(output, db=db)
    report(found, json, [f"Wrote {_contents(found)} to {output}."])


@command("restore")
def restore(
    folder: Annotated[
        str, typer.Argument(metavar="DIR", help="A folder from matdb dump.", show_default=False)
    ],
    db: Db = None,
    json: Json = False,
) -> None:
    """Rebuild a dumped store, in one that is new or empty."""
    found = matdb.restore(folder, db=db)
    report(found, json, [f"Restored {_contents(found)}."])


def parsed_grid(options: dict[str, Any]) -> dict[str, Any]:
    return options | {
        name: numbers(options[name], name) for name in ("cycles", "stress_ratio") if name in options
    }


def _contents(found: dict[str, Any]) -> str:
    sets, fits = count(found["datasets"], "data set"), count(found["fits"], "fit")
    return (
        f"{sets} ({count(found['revisions'], 'revision')}), {fits} "
        f"({count(found['fit_versions'], 'version')}) and {count(found['materials'], 'material')}"
    )
