"""The demo's page of predicted against tested life. One rule chooses every datum, and nothing is tuned."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitting.core.arrays import Array
from fitting.core.chart import Axis, Chart, Markers, Trace
from matdb.api.fit import fit
from matdb.api.load import load, load_fit
from matdb.api.tensile import estimate
from matdb.results.fit import Fit
from matdb.service.lewis_method import nasa_lewis
from matdb.service.notch_method import notch_life
from matdb.service.smith_method import smith
from reports.documents.html import Part, page, picture
from reports.layout.blocks import Heading, Table
from reports.layout.numbers import significant

_STRESS = "stress_max [ksi]"
# The lives at which, by Smith, the notch yields and his cutoff line applies.
_SHORTEST_DATUM, _LONGEST_DATUM = 500, 10_000
_NOTCHED_DATUM_KSI = 60.0
# The factor that Smith calculates with; his table rounds it to 2.6.
_KT = 2.56
# A prediction of over this many times the tested life is far on the unsafe side.
_FAR = 3
# The minimum load of spectrum IV, as a share of the limit load.
_ONE_G = "13.3%"
_SHORT_NAMES = {
    "single-shear joint with": "Joint,",
    "hole with": "Hole,",
    "double-shear riveted": "Riveted",
    " bolts": "",
    " bolt": "",
}


@dataclass(frozen=True, eq=False)
class Check:
    """One prediction, and the lives of the specimens that it is for. `warned` is of static strength."""

    series: str
    case: str
    datum: str
    predicted: float
    tested: Array
    warned: bool = False

    @property
    def ratio(self) -> float:
        return self.predicted / _typical(self.tested)


def spectrum_checks(sheet: Fit) -> list[Check]:
    joints, checks = load("smith-1965-joints").to_frame(), []
    groups = (
        load("smith-1965-spectrum-tests")
        .to_frame()
        .groupby(["configuration", "spectrum", "yield_lot", "limit_stress [ksi]"])
    )
    for (part, spectrum, lot, limit), tests in groups:
        levels = _levels(joints[(joints.configuration == part) & (joints.yield_lot == lot)])
        usable = {
            s: life
            for s, lives in levels.items()
            if _SHORTEST_DATUM <= (life := _typical(lives)) <= _LONGEST_DATUM
        }
        stress = min(usable, key=lambda each: abs(each - float(str(limit))))
        found = smith(
            sheet,
            usable[stress],
            stress_max=f"{stress} ksi",
            limit_stress=f"{limit} ksi",
            spectrum=str(spectrum),
            min_load=_ONE_G if spectrum == "IV" else 0.0,
            test_min_load=0.0,
        )
        series = str(part)
        for long, short in _SHORT_NAMES.items():
            series = series.replace(long, short)
        case = f"{spectrum}, {limit:g} ksi, {lot} lot" if lot else f"{spectrum}, {limit:g} ksi"
        datum = f"{usable[stress]:,.0f} at {stress:g} ksi"
        checks.append(
            Check(
                series[0].upper() + series[1:],
                case,
                datum,
                found.blocks,
                tests["blocks"].to_numpy(),
                any(note.code == "near-static-strength" for note in found.warnings),
            )
        )
    return checks


def notched_checks() -> list[Check]:
    levels = _levels(
        load("smith-1966-notched").to_frame().query("stress_ratio == 0 and status == 'failed'")
    )
    life, stress = _typical(levels.pop(_NOTCHED_DATUM_KSI)), f"{_NOTCHED_DATUM_KSI:g} ksi"
    loads = [f"{each} ksi" for each in levels]
    methods = {
        "Smith": smith(
            fit("smith-1966-unnotched", "stussi", resamples=200),
            life,
            stress_max=stress,
            loads=loads,
        ),
        "Modified NASA Lewis": nasa_lewis(
            life, "smith-1966-tensile", modulus="10300 ksi", stress_max=stress, loads=loads
        ),
    }
    return [
        Check(
            name,
            f"R = 0, {level:g} ksi",
            f"{life:,.0f} at {stress}",
            np.inf if row["cycles"] is None else row["cycles"],
            lives,
        )
        for name, found in methods.items()
        for (level, lives), row in zip(levels.items(), found.rows, strict=True)
    ]


def notch_root_checks() -> list[Check]:
    """Universal slopes know no mean stress, so they get the fully reversed tests, as from Smith."""
    tests = load("smith-1966-notched").to_frame().query("status == 'failed'")
    slopes = estimate("universal-slopes", "smith-1966-tensile", modulus="10300 ksi", unit="ksi")
    methods = [
        ("Neuber, Dowling's constants", load_fit("dowling-7075-t6511"), "neuber", tests),
        ("Stowell, universal slopes", slopes, "stowell", tests.query("stress_ratio == -1")),
    ]
    checks = []
    for name, curve, rule, chosen in methods:
        for ratio in chosen["stress_ratio"].unique():
            for level, lives in _levels(chosen[chosen["stress_ratio"] == ratio]).items():
                cycle = pd.DataFrame({_STRESS: [level], "stress_ratio": [ratio], "cycles": [1]})
                found = notch_life(curve, kt=_KT, spectrum=cycle, rule=rule)
                checks.append(Check(name, f"R = {ratio:g}, {level:g} ksi", "", found.blocks, lives))
    return checks


def service_page(sheet: Fit) -> str:
    spectra, roots = spectrum_checks(sheet), notch_root_checks()
    parts: list[Part] = [
        "A ratio is the prediction over the geometric mean of the tests: above 1 is unsafe. Smith's methods start "
        "from one constant-amplitude life of the part, the datum, and his own predictions were off by up to three "
        "times. The tests are model-transcribed from his reports of 1965 and 1966.",
        Heading("Holes and joints under flight spectra"),
        f"Smith's method on the first page's {sheet.model} fit of Table XIII. "
        "The datum is the part's tested level nearest to the "
        "limit stress, among those with a life of 500 to 10,000 cycles. Spectrum IV has its 1 g minimum load. All "
        "yield lots use one cutoff line. A life of 3 blocks is failure on the first load of 125%. The "
        "largest errors are at the highest limit stresses, where that load nears the part's static "
        "strength, of which the method knows nothing.",
        _warnings(spectra),
        *_section(spectra, "blocks", "Smith (1965), Tables V and VIII to XII"),
        Heading("Notched sheet at constant amplitude"),
        "Smith's method on the stussi fit of the 1966 sheet, and the modified NASA Lewis method from its tensile "
        "tests. Specimens that failed are shown; the datum's own level is not.",
        *_section(notched_checks(), "cycles", "Smith (1966), Table III"),
        Heading("Notched sheet from the strain at the notch root"),
        f"These use no test of the notched sheet, only its Kt of {_KT:g}. Neuber's rule is used with the constants "
        "that Dowling and others published for 7075-T6511 extrusion, with their Walker term and no relaxation. "
        "Stowell's is used with universal slopes from the sheet's tensile tests, at R = -1 only. The method gives "
        "the life to a crack, and takes no credit for the stress gradient; the tested lives are to failure.",
        *(
            f"{name}. {_summary([each for each in roots if each.series == name])}"
            for name in dict.fromkeys(each.series for each in roots)
        ),
        *_section(roots, "cycles", "Smith (1966), Table III"),
    ]
    return page("Predicted against tested life", parts)


def _warnings(checks: list[Check]) -> str:
    far = [each.warned for each in checks if each.ratio > _FAR]
    others = [each.warned for each in checks if each.ratio <= _FAR]
    return (
        f"The result warns of static strength in {sum(far)} of the {len(far)} cases with a ratio above {_FAR}, "
        f"and in {sum(others)} of the other {len(others)}. The limits for that warning were set from these tests."
    )


def _summary(checks: list[Check]) -> str:
    ratios = np.array([each.ratio for each in checks])
    within = ", ".join(
        f"{np.sum(np.abs(np.log(ratios)) <= np.log(k))} within {k} times" for k in (2, 3)
    )
    lowest, median, highest = map(_ratio, (ratios.min(), np.median(ratios), ratios.max()))
    return f"{len(checks)} cases: {within}. Ratios run from {lowest} to {highest}, with a median of {median}."


def _section(checks: list[Check], unit: str, subject: str) -> list[Part]:
    rows = [
        [each.series, each.case, each.datum or "none", str(len(each.tested))]
        + [
            significant(value, 3) if np.isfinite(value) else "unbounded"
            for value in (_typical(each.tested), each.predicted)
        ]
        + [_ratio(each.ratio) + (" (warned)" if each.warned else "")]
        for each in checks
    ]
    headers = ["", "Case", "Datum [cycles]", "Tests", "Tested", "Predicted", "Ratio"]
    return [
        _summary(checks),
        picture(_chart(checks, unit), subject),
        Table(headers, rows, (0, 1, 2)),
    ]


def _chart(checks: list[Check], unit: str) -> Chart:
    lives = np.concatenate([[*each.tested, each.predicted] for each in checks])
    ends = np.array([lives.min() / 2, lives[np.isfinite(lives)].max() * 2])
    names = list(dict.fromkeys(each.series for each in checks))
    markers = [
        Markers(
            each.tested,
            np.full(len(each.tested), min(each.predicted, ends[1] / 1.5)),
            each.series if np.isfinite(each.predicted) else f"{each.series}: unbounded",
            names.index(each.series),
            hollow=not np.isfinite(each.predicted),
        )
        for each in checks
    ]
    guides = [
        Trace(ends, ends, "Equal"),
        *(Trace(ends, ends * k, "Factor of 3", style="dotted") for k in (3, 1 / 3)),
    ]
    x, y = (
        Axis(f"{side} life [{unit}]", limits=(ends[0], ends[1])) for side in ("Tested", "Predicted")
    )
    return Chart(
        "Predicted against tested life",
        x,
        y,
        [*markers, *guides],
        "One mark for each specimen. Above the line, the method promises more than the specimen gave.",
    )


def _levels(tests: pd.DataFrame) -> dict[float, Array]:
    return {
        float(level): tests["cycles"][tests[_STRESS] == level].to_numpy()
        for level in tests[_STRESS].unique()
    }


def _typical(lives: Array) -> float:
    return float(np.exp(np.log(lives).mean()))


def _ratio(value: float) -> str:
    return significant(float(value), 2) if np.isfinite(value) else "unbounded"
