"""Commands that browse tables, and make them from machine output."""

from typing import Annotated, Any

import typer

import matdb
from fitting.core.wording import TERMINAL
from matdb.cli.app import command
from matdb.cli.options import (
    COLUMNS,
    FILTERS,
    READING,
    Db,
    Folder,
    Json,
    Source,
    Unit,
    stated,
    written,
)
from matdb.cli.output import emit, report, say, show, warn
from matdb.common.files import as_json
from matdb.store import location
from reports.text.catalogue import catalogue_blocks, dataset_blocks


@command("demo")
def demo(output: Folder = "demo-output", json: Json = False) -> None:
    """Do the whole job on the bundled 7075-T6 data, and write the reports."""
    results: list[Any] = []
    index = matdb.demo(output, show=results.append)
    if json:
        show(as_json({"index": str(index), "results": [each.to_dict() for each in results]}))
        return
    for result in results:
        emit(result, False)
        show("")
    show(f"Open {index}")


@command("list", FILTERS)
def list_names(
    search: Annotated[
        str | None, typer.Argument(metavar="WORDS", help="Words to look for.", show_default=False)
    ] = None,
    retired: Annotated[bool, typer.Option("--retired", help="Also list what is retired.")] = False,
    db: Db = None,
    json: Json = False,
    **filters: Any,
) -> None:
    """List the stored and bundled data sets, fits and materials.

    Every option is a filter. A number may be a range: `--kt 2..3`, `--ultimate "500 MPa.."`.
    """
    catalogue = matdb.catalogue(db=db, retired=retired, search=search, **filters)
    report(catalogue, json, catalogue_blocks(catalogue))
    if db is not None and not location.exists(db):
        warn([f"There is no store at {db}, so only what is bundled is listed."])


@command("show", READING)
def show_name(
    name: Source, unit: Unit = None, db: Db = None, json: Json = False, **reading: Any
) -> None:
    """Describe a table, with life at each load level, or a fit."""
    from matdb.api.load import load_any
    from matdb.results.fit import shown_document

    found = load_any(name, db, **reading)
    if isinstance(found, matdb.Fit):
        fit = found.to(unit)
        show(as_json(shown_document(fit)) if json else str(fit))
        warn(note.spelled(TERMINAL) for note in fit.warnings)
        return
    summary = found.summary(unit)
    report(summary, json, dataset_blocks(summary))


@command("reduce", COLUMNS)
def reduce(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE", help="Loops or per-cycle peaks from a test machine.", show_default=False
        ),
    ],
    area: Annotated[
        str | None, typer.Option(metavar="Q", help='Cross-section, to use force: "19.6 mm2".')
    ] = None,
    modulus: Annotated[
        str | None,
        typer.Option(
            metavar="Q", help='Elastic modulus: "71.7 GPa" (default: measured on the loop).'
        ),
    ] = None,
    load_drop: Annotated[
        str | None,
        typer.Option(metavar="X", help="Fall in peak stress that is failure (default: 25%)."),
    ] = None,
    life: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SPECIMEN=N", help="Life, for a partial record; just N for one specimen."
        ),
    ] = None,
    runout: Annotated[
        list[str] | None, typer.Option(metavar="SPECIMEN", help="A specimen that did not fail.")
    ] = None,
    output: Annotated[
        str | None, written("Also write the tables and plots: NAME.csv, or a folder.", "PATH")
    ] = None,
    unit: Unit = None,
    json: Json = False,
    **reading: Any,
) -> None:
    """Turn test machine output into a strain-life table, a relaxation table, and plots."""
    asked = stated(
        area=area, modulus=modulus, load_drop=load_drop, life=life or None, runout=runout or None
    )
    found = matdb.reduce(files, unit=unit, **asked, **reading)
    for path in found.write(output) if output is not None else ():
        say(f"Wrote {path}.")
    emit(found, json)
    if any(note.code == "not-reduced" for note in found.warnings):
        raise typer.Exit(1)
