"""A fit as self-contained plain data, format `matdb.fit/1`, and back."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from types import UnionType
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.errors import DataError, MatdbError
from fitting.core.fields import STRESS_PROPERTIES
from fitting.core.notes import Note
from fitting.core.recipe import INTERVAL_CONFIDENCE, Recipe
from fitting.core.specimens import STATUSES, Input, LeftOut, Source, Specimens
from fitting.core.wording import Setting, Wording
from fitting.fits.carried_json import carried_in, carried_parts
from fitting.fits.predict_relation import range_unit, tested_ranges
from fitting.fits.result import Findings, FitResult
from fitting.fits.software import THIS_MATDB, is_newer, versions_of
from fitting.fits.terms import equation_lines
from fitting.fits.vocabulary import SPECIMEN_KEYS, unknown_keys, unknown_names
from fitting.inference.sample import stopping_rule
from fitting.models import model_behind

FORMAT, GROUP_FORMAT = "matdb.fit/1", "matdb.fit-groups/1"
Document = dict[str, Any]
# In a stored version that repeats a released one, whose allowables no longer recompute: its number.
SUPERSEDES = "supersedes"
_ANY_FORMAT = re.compile(r"matdb\.fit(-groups)?/[1-9]\d*(\.\d+)*")
_PARTS: dict[str, type | UnionType] = {
    **dict.fromkeys(("recipe", "parameters", "source", "material", "statistics", "tables"), dict),
    **dict.fromkeys(("specimens", "left_out", "warnings"), list),
    "stress_unit": str,
    "software": str | None,
    "bounds": dict | None,
    "only_stress_ratio": int | float | None,
    "log_likelihood": int | float | None,
}


def to_document(fit: FitResult) -> Document:
    findings, unit = fit.findings, fit.stress_unit
    return {
        "format": FORMAT,
        "software": fit.software,
        "versions": versions_of(fit),
        "model": fit.recipe.model,
        "method": fit.recipe.method,
        "origin": fit.origin,
        "stress_unit": unit,
        "equation": equation_lines(fit),
        "only_stress_ratio": fit.curve.only_ratio,
        "parameters": {
            name: _parameter(fit, name, v) for name, v in fit.curve.parameters().items()
        },
        **carried_parts(fit.companions, unit),
        "interval_confidence": INTERVAL_CONFIDENCE,
        "counts": fit.counts,
        "log_likelihood": fit.log_likelihood,
        "statistics": dict(findings.statistics),
        "tables": {name: [dict(row) for row in rows] for name, rows in findings.tables.items()},
        "bounds": findings.bounds,
        "covers": None if fit.specimens is None else fit.covers,
        "validity": _validity(fit),
        "warnings": [note.to_dict() for note in findings.warnings],
        "source": _source(fit.source),
        "material": {
            name: {"value": value, "unit": unit if name in STRESS_PROPERTIES else ""}
            for name, value in fit.material.items()
        },
        "recipe": fit.recipe.to_dict() | {"stopping_rule": describe_stopping(fit)},
        "kind": None if fit.specimens is None else fit.specimens.kind,
        "left_out": [
            {"code": g.code, "reason": g.reason, "count": int(g.mask.sum())} for g in fit.left_out
        ],
        "specimens": [] if fit.specimens is None else _specimens(fit.specimens, fit.left_out),
    }


def headline(document: Document) -> Document:
    """What a listing says of a fit."""
    source = document["source"]
    found = {key: document[key] for key in ("model", "method", "origin")}
    return found | {"source": source["name"], "synthetic": source["synthetic"]}


def describe_stopping(fit: FitResult) -> str | None:
    simulated = (fit.findings.bounds or {}).get("resamples")
    if not simulated or fit.specimens is None or "cycles" not in fit.specimens.values:
        return None
    kept = fit.used_mask.copy()
    for group in fit.left_out:
        kept |= group.mask & (group.code == "runout")
    return stopping_rule(fit.specimens.take(kept), fit.recipe.runout_at)


def from_document(document: object) -> FitResult:
    found = document.get("format") if isinstance(document, dict) else None
    if found == GROUP_FORMAT:
        raise DataError(
            "this file holds one fit for each group",
            code="wrong-kind",
            advice=(
                "to use one, fit it with ",
                Setting("where"),
                ", or add ",
                Setting("save"),
                " to ",
                Setting("by"),
            ),
        )
    if not isinstance(document, dict) or not str(found).startswith(
        ("matdb.fit/", "matdb.fit-groups/")
    ):
        raise DataError("this is not a matdb fit", code="wrong-file-type")
    if not _ANY_FORMAT.fullmatch(str(found)):
        raise DataError(f"the saved fit is damaged: there is no format {found!r}", code="damaged")
    if found != FORMAT:
        raise DataError(
            f"this fit is in format {found}, from a newer matdb",
            code="newer-format",
            advice="upgrade to read it",
        )
    try:
        return _read(document)
    except MatdbError as error:
        if error.code == "newer-format" and not is_newer(document["software"]):
            raise error.within("the saved fit may be from a newer matdb: ") from error
        raise _unreadable(document, error.stated) from error
    except KeyError as error:
        raise _unreadable(document, f"it lacks the entry {error.args[0]!r}") from error
    except (TypeError, ValueError, AttributeError, IndexError, ArithmeticError) as error:
        raise _unreadable(document, "its entries do not have the form of a fit") from error


def _unreadable(document: Document, cause: Wording) -> DataError:
    software = document.get("software")
    if is_newer(software):
        return DataError(
            (f"this fit is from a newer matdb ({software}; this is {THIS_MATDB}): ", cause),
            code="newer-format",
            advice="upgrade matdb to read it",
        )
    return DataError(("the saved fit is damaged: ", cause), code="damaged")


def _validity(fit: FitResult) -> Document:
    ranges = tested_ranges(fit)
    if (validity := fit.validity) is not None:
        curve = fit.life_curve
        is_equivalent = curve.load_dimension == "stress" and curve.only_ratio is None
        ranges = {
            f"equivalent_{curve.load}" if is_equivalent else curve.load: validity.load,
            "cycles": validity.cycles,
            "stress_ratio": validity.stress_ratio,
        }
        ranges |= {"peak_stress": validity.stress} if validity.stress else {}
    return {
        name: {
            "lower": low,
            "upper": high,
            "unit": range_unit(fit, name),
        }
        for name, (low, high) in ranges.items()
    }


def _source(source: Source) -> Document:
    plain = {name: list(v) if isinstance(v, tuple) else v for name, v in asdict(source).items()}
    return plain | {
        "assumptions": [note.to_dict() for note in source.assumptions],
        "warnings": [note.to_dict() for note in source.warnings],
    }


def _parameter(fit: FitResult, name: str, value: float) -> Document:
    lower, upper = fit.findings.intervals.get(name, (None, None))
    return {
        "value": float(value),
        "unit": fit.curve.glossary[name].unit_given(fit.stress_unit),
        "lower": lower,
        "upper": upper,
        "fixed": fit.is_fixed(name),
        "derived": name not in fit.curve.constants,
    }


def _specimens(specimens: Specimens, left_out: tuple[LeftOut, ...]) -> list[Document]:
    codes = np.full(len(specimens), None, object)
    for group in left_out:
        codes[group.mask] = group.code
    columns = {
        "row": specimens.rows,
        **specimens.values,
        "status": specimens.status,
        "left_out": codes,
    }
    rows = [
        dict(zip(columns, cells, strict=True))
        for cells in zip(*map(cells_of, columns.values()), strict=True)
    ]
    for name, column in specimens.labels.items():
        for row, cell in zip(rows, cells_of(column), strict=True):
            row.setdefault("other", {})[name] = cell
    return rows


def cells_of(column: Array) -> list[Any]:
    """A column as JSON values, with null for blanks."""
    if column.dtype.kind == "f":
        column = np.where(np.isfinite(column), column.astype(object), np.array(None))
    return list(column.tolist())


def column_of(cells: list[Any]) -> Array:
    return np.array(cells, object if any(isinstance(cell, str) for cell in cells) else float)


def _notes(notes: list[Document]) -> tuple[Note, ...]:
    return tuple(map(Note.from_dict, notes))


def source_of(document: Document) -> Source:
    """Keys of a newer matdb are passed over, so that its fits can be listed and dumped."""
    given = document["source"]
    notes = {key: _notes(given[key]) for key in ("assumptions", "warnings")}
    # The earliest fits name their one table, and list no inputs.
    only = {key: given[key] for key in ("name", "revision", "content_hash")}
    inputs = given.get("inputs", [only] if only["content_hash"] else [])
    lists = {
        "inputs": tuple(Input(**_known(Input, each)) for each in inputs),
        "pool_different": tuple(given.get("pool_different", ())),
    }
    return Source(**_known(Source, given | notes | lists))


def _known(record: type, saved: Document) -> Document:
    return {each.name: saved[each.name] for each in fields(record) if each.name in saved}


def recipe_of(document: Document) -> Recipe:
    return Recipe.from_dict({k: v for k, v in document["recipe"].items() if k != "stopping_rule"})


def _refuse_unknown(phrases: Iterable[str]) -> None:
    for phrase in phrases:
        raise DataError(f"it has {phrase}, which this matdb does not know", code="damaged")


def _check_parts(document: Document) -> None:
    for key, expected in _PARTS.items():
        if not isinstance(document[key], expected):
            raise DataError(f"its entry {key!r} has the wrong form", code="damaged")


def _read(document: Document) -> FitResult:
    _check_parts(document)
    recipe = recipe_of(document)
    _refuse_unknown(unknown_names(document, recipe))
    if is_newer(document["software"]):
        _refuse_unknown(unknown_keys(document))
    parameters: Mapping[str, Document] = document["parameters"]
    constants = {name: float(p["value"]) for name, p in parameters.items() if not p["derived"]}
    curve = model_behind(recipe.model).curve_type(constants)(
        constants, DISTRIBUTIONS[recipe.distribution], document["only_stress_ratio"]
    )
    _refuse_unknown(f"the constant {name!r}" for name in parameters if name not in curve.glossary)
    for name, value in constants.items():
        if not (math.isfinite(value) and curve.glossary[name].allows(value)):
            raise DataError(f"{name} cannot be {value:g}", code="damaged")
    curve.equation()  # fails here, rather than in use, if a constant is missing
    source = source_of(document)
    material = {name: float(each["value"]) for name, each in document["material"].items()}
    specimens, left_out = None, []
    if rows := document["specimens"]:
        measured = [name for name in rows[0] if name not in SPECIMEN_KEYS]
        specimens = Specimens(
            document["kind"],
            np.array([row["row"] for row in rows], int),
            np.array([row["status"] for row in rows], str),
            {name: np.array([row[name] for row in rows], float) for name in measured},
            {
                name: column_of([row["other"][name] for row in rows])
                for name in rows[0].get("other", ())
            },
            document["stress_unit"],
            material,
            source,
        )
        if not np.isin(specimens.status, STATUSES).all():
            raise DataError(f"every status must be one of {', '.join(STATUSES)}", code="damaged")
        codes = np.array([row["left_out"] for row in rows], object)
        left_out = [
            LeftOut(g["code"], g["reason"], codes == g["code"]) for g in document["left_out"]
        ]
    findings = Findings(
        {
            n: (p["lower"], p["upper"])
            for n, p in parameters.items()
            if (p["lower"], p["upper"]) != (None, None)
        },
        _notes(document["warnings"]),
        document["statistics"],
        document["bounds"],
        document["tables"],
    )
    fit = FitResult(
        recipe,
        curve,
        document["stress_unit"],
        material,
        source,
        document["origin"],
        specimens,
        tuple(left_out),
        document["log_likelihood"],
        saved=findings,
        software=document["software"],
        libraries={n: v for n, v in document.get("versions", {}).items() if n != "matdb"},
        carried=carried_in(document),
    )
    fit.validity  # noqa: B018 - fails here, rather than in use, if the specimens are unsound
    return fit
