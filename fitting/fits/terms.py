"""A fit's load in words: "force" wherever a fit of stress would say "stress".

`worded` is for our own text alone. Users' text, which may hold the word, is added afterwards.
"""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from fitting.core.fields import STRESS_COLUMNS
from fitting.core.loads import Load

if TYPE_CHECKING:
    from fitting.fits.result import FitResult

_STRESS = re.compile(r"(?<![\w-])([Mm]ean-)?([Ss])tress(es)?(?!\w)( ratio)?")
_UNIT = "{unit}"


def worded(load: Load, text: str) -> str:
    """R is the load ratio, and the mean-stress rule the mean-load rule, whatever the load."""
    if load.is_stress:
        return text

    def replaced(found: re.Match[str]) -> str:
        mean, initial, plural, ratio = found.groups("")
        noun = "load" if mean or ratio else load.noun
        if plural:
            noun += "es" if noun.endswith("s") else "s"
        return mean + (noun.capitalize() if initial == "S" else noun) + ratio

    return _STRESS.sub(replaced, text)


def shown_name(load: Load, field: str) -> str:
    """A field as a table heads it: 'force_max' and 'load_ratio'. JSON keeps the field's own name."""
    return "load_ratio" if field == "stress_ratio" and not load.is_stress else load.label(field)


def shown_row(load: Load, row: Mapping[str, Any]) -> dict[str, Any]:
    """A row of a result's JSON, for a table. Its names must be ours."""
    if load.is_stress:
        return dict(row)
    found = {shown_name(load, name): _shown_cell(load, cell) for name, cell in row.items()}
    if "extrapolated_in" in row:
        found["extrapolated_in"] = [shown_name(load, name) for name in row["extrapolated_in"]]
    if band := row.get("band"):
        found["band"] = band | {"of": shown_name(load, band["of"])}
    return found


def _shown_cell(load: Load, cell: Any) -> Any:
    is_bare_load = isinstance(cell, dict) and "value" in cell and not cell["unit"]
    return cell | {"unit": unit_label(load, "")} if is_bare_load else cell


def unit_label(load: Load, unit: str) -> str:
    """What stands in brackets after a load's name. A ratio is known only by its own name."""
    return f"scale of {load.name}" if load.is_ratio else unit or "-"


def axis_label(fit: "FitResult", measure: str) -> str:
    """'Maximum force [kN]' for 'Maximum stress'."""
    return f"{worded(fit.load, measure)} [{unit_label(fit.load, fit.stress_unit)}]"


def field_header(fit: "FitResult", field: str) -> str:
    """'force_max [kN]' for 'stress_max'."""
    unit = f" [{unit_label(fit.load, fit.stress_unit)}]" if field in STRESS_COLUMNS else ""
    return shown_name(fit.load, field) + unit


def unit_phrase(fit: "FitResult") -> str:
    """What follows "Loads in"."""
    if fit.load.is_ratio:
        return f"the scale of {fit.load.name}"
    return fit.stress_unit or "fractions, not percent"


def equation_lines(fit: "FitResult") -> list[str]:
    return [worded(fit.load, line) for line in fit.curve.equation()]


def equation_key(fit: "FitResult") -> str:
    """How to read the equation."""
    return worded(fit.load, fit.curve.legend(_UNIT)).replace(_UNIT, unit_phrase(fit))


def meaning_of(fit: "FitResult", constant: str) -> str:
    return worded(fit.load, fit.curve.glossary[constant].meaning)


def load_document(fit: "FitResult") -> dict[str, str]:
    """What the `stress_*` keys of a result's JSON hold."""
    return {"name": fit.load.name, "unit": fit.stress_unit}
