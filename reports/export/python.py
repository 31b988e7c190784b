"""A Python module that needs nothing but the standard library. Users' text is only ever a string in it."""

import re
from importlib.resources import files
from pprint import pformat
from string import Template

import numpy as np

from fitting.approximation.points import PointTable, tabulated
from fitting.approximation.target import Target
from fitting.core.loads import Load
from fitting.core.stress_cycle import log_ratio_term
from fitting.fits.carried import ROLES
from fitting.fits.terms import shown_name, worded
from reports.export.base import Draft, Format, Header, Request

_LIVES = (1.0, 1e12)
_OF_STRAIN = "A strain-life curve takes and gives strain_amplitude or strain_range instead. "


def draft(request: Request) -> Draft:
    fit, exponent = request.fit, _walker_exponent(request)
    targets = request.targets if exponent is None else [request.at(-1.0)]
    tables = {each: tabulated(each, _rounding, request.cycles or _LIVES) for each in targets}
    data: dict[str, object] = {
        "UNIT": fit.stress_unit,
        "LOAD": fit.load.label(fit.life_curve.load),
        "ULTIMATE": fit.strength_cap,
        "TESTED_CYCLES": fit.validity and fit.validity.cycles,
        "TESTED_RATIOS": fit.validity and fit.validity.stress_ratio,
        "WALKER_EXPONENT": exponent,
        "LAST_SEGMENT_GOES_ON": request.level.confidence is None and request.cycles is None,
        "FATIGUE_LIMITS": {
            target.ratio: _fatigue_limit(target, table) for target, (table, _) in tables.items()
        },
        "POINTS": {
            target.ratio: list(zip(table.cycles.tolist(), table.loads.tolist(), strict=True))
            for target, (table, _) in tables.items()
        },
    }

    for role, carried in request.carried.items():
        constants = {name: _rounding(float(v)) for name, v in carried.curve.constants.items()}
        data[ROLES[role].key.upper()] = constants

    def render(header: Header) -> str:
        about = "".join(f"    {line!a},\n" for line in map(": ".join, header))
        constants = "\n".join(
            f"{name} = {pformat(value, width=88, compact=True)}" for name, value in data.items()
        )
        return _template(fit.load).substitute(about=about, constants=constants)

    mismatches = {target.ratio: mismatch for target, (_, mismatch) in tables.items()}
    convention = "every load is given by its name; life is in cycles"
    if exponent is not None:
        convention += "; any R below 1"
    return Draft("module", convention, mismatches, render)


def _template(load: Load) -> Template:
    """With its arguments named for the load, as in `life(force_max=..., load_ratio=...)`."""
    text = (files("reports") / "templates" / "curve.py.txt").read_text(encoding="utf-8")
    text = re.sub(r"stress_[a-z]+", lambda field: shown_name(load, field[0]), text)
    other = _OF_STRAIN if load.is_stress else ""
    return Template(worded(load, text).replace("${other}", other))


def _walker_exponent(request: Request) -> float | None:
    """If one table serves every ratio. A bound differs from ratio to ratio."""
    curve = request.fit.life_curve
    if (
        not request.by_stress
        or curve.only_ratio is not None
        or curve.exponent_varies
        or request.level.confidence is not None
    ):
        return None
    exponents = [
        1 + float(curve.ratio_shift(ratio) / log_ratio_term(ratio)) for ratio in (0.0, 0.5)
    ]
    return exponents[0] if np.isclose(exponents[0], exponents[1]) else None


def _fatigue_limit(target: Target, table: PointTable) -> float:
    """The highest load that is known to give no failure; zero if there is none."""
    if not target.fit.life_curve.has_fatigue_limit:
        return 0.0
    loads = table.loads[-1] * (1 - np.geomspace(1e-6, 0.99, 300))
    return float(np.max(loads[target.log_life(np.log10(loads)) == np.inf], initial=0.0))


def _rounding(value: float) -> float:
    return float(f"{value:.9g}")


FORMAT = Format(draft, ".py", takes_any_load=True)
