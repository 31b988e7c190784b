"""A- and B-basis values of static strength, assuming a normal distribution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.covers import NEW_LOT, TESTED_LOTS, WEAKER_LOT, whom
from fitting.core.errors import FitError
from fitting.core.notes import Note, count
from fitting.core.wording import Setting
from fitting.inference.basis_lots import Anova, analyse, anderson_darling
from fitting.inference.regression import tolerance_factor

HANDBOOK_SPECIMENS, HANDBOOK_LOTS = 100, 10
POOLED, ANOVA = "pooled", "anova"
_CONFIDENCE = 0.95
# Of the A-basis and the B-basis.
_RELIABILITIES = (0.99, 0.9)
_NORMALITY_LEVEL = 0.05
# The sizes for which the Shapiro-Wilk test has a p-value.
_FEWEST_SPECIMENS, _MOST_TESTED = 3, 5000
_LOTS_FOR_FULL_CONFIDENCE = 5
_FEW_LOTS = Note(
    "confidence-shortfall",
    "With three or four lots, the confidence of the handbook's ANOVA method can fall to about 92%.",
    "Test five lots or more.",
)


@dataclass(frozen=True)
class BetweenLots:
    """None stands for what there are too few lots or specimens to find."""

    lots: int
    adk: float | None = None
    adk_critical: float | None = None
    scatter_between_lots: float | None = None
    scatter_within_lots: float | None = None


@dataclass(frozen=True)
class Basis:
    """A basis value is None where the scatter between lots leaves none above zero."""

    property: str
    count: int
    mean: float
    standard_deviation: float
    a_basis: float | None
    b_basis: float | None
    normality_p: float
    method: str = POOLED
    covers: str = TESTED_LOTS
    between_lots: BetweenLots | None = None


class _Limits(NamedTuple):
    """`scattered` holds what the method takes to be normal."""

    a_and_b: Sequence[float]
    method: str
    covers: str
    scattered: Array
    notes: Sequence[Note] = ()


def one_sample_factor(size: int, reliability: float, confidence: float) -> float:
    return float(tolerance_factor(1 / size, size - 1, special.ndtri(reliability), confidence))


def basis_values(
    properties: Mapping[str, Array], lots: Array | None = None, bounds_for: str | None = None
) -> tuple[list[Basis], list[Note]]:
    """Blank (NaN) cells are counted in a warning. `lots` names the lot of each row.

    Unless `bounds_for` decides it, the lots are pooled if the Anderson-Darling test finds them alike.
    """
    found, notes = [], []
    for name, column in properties.items():
        known = ~np.isnan(column)
        if blank := int((~known).sum()):
            notes.append(Note("blank-cells", f"{name} is blank in {blank} of the rows."))
        each, own = _basis(name, column[known], None if lots is None else lots[known], bounds_for)
        found.append(each)
        notes += own
    if all(each.b_basis is None for each in found):
        raise FitError(
            f"the lots are too few, for how much they differ in {' and '.join(properties)}, to give "
            "a basis value above zero",
            code="too-few-data",
            advice=(
                "test more lots, or pool these with ",
                Setting("bounds_for", TESTED_LOTS),
                f" for values that cover {whom(TESTED_LOTS)}",
            ),
        )
    return found, [*dict.fromkeys(notes), *_shortfall(found)]


def _basis(
    name: str, values: Array, labels: Array | None, bounds_for: str | None
) -> tuple[Basis, list[Note]]:
    _check(name, values)
    limits, between = _Limits(_pooled(values), POOLED, TESTED_LOTS, values), None
    if labels is not None:
        limits, between = _across_lots(name, values, labels, bounds_for, limits)
    if limits.method == POOLED and limits.a_and_b[0] <= 0:
        raise FitError(
            f"{name} scatters too much for {len(values)} specimens to give a basis value",
            code="too-few-data",
        )
    a, b = (limit if limit > 0 else None for limit in limits.a_and_b)
    notes, normality = list(limits.notes), _normality(limits.scattered, values)
    if a is None:
        missing = "basis value" if b is None else "A-basis"
        statement = f"{name} has no {missing} above zero: there are too few tests for its scatter."
        notes.append(Note("no-bound", statement, "Test more lots."))
    if normality < _NORMALITY_LEVEL:
        notes.append(
            Note(
                "not-normal",
                f"{name} fails a normality test "
                f"(Shapiro-Wilk p = {normality:.1g}), and its basis values assume normality.",
                "Look for an outlier or mixed lots." if labels is None else "Look for an outlier.",
            )
        )
    basis = Basis(
        property=name,
        count=len(values),
        mean=float(values.mean()),
        standard_deviation=float(values.std(ddof=1)),
        a_basis=a,
        b_basis=b,
        normality_p=normality,
        method=limits.method,
        covers=limits.covers,
        between_lots=between,
    )
    return basis, notes


def _check(name: str, values: Array) -> None:
    if len(values) < _FEWEST_SPECIMENS:
        raise FitError(
            f"basis values need at least {_FEWEST_SPECIMENS} specimens; {name} has {len(values)}",
            code="too-few-data",
        )
    if np.ptp(values) == 0:
        raise FitError(
            f"every {name} is the same, so there is no scatter to base a value on",
            code="unsuitable-data",
        )


def _factors(size: int) -> list[float]:
    return [one_sample_factor(size, each, _CONFIDENCE) for each in _RELIABILITIES]


def _pooled(values: Array) -> list[float]:
    return [float(values.mean() - k * values.std(ddof=1)) for k in _factors(len(values))]


def _across_lots(
    name: str, values: Array, labels: Array, bounds_for: str | None, pooled: _Limits
) -> tuple[_Limits, BetweenLots]:
    lots = {str(label): values[labels == label] for label in np.unique(labels)}
    if len(lots) == 1:
        statement = f"Every {name} is from one lot, so nothing shows how much lots differ."
        note = Note("lot-not-tested", statement, "Test three lots or more.")
        return pooled._replace(notes=[note]), BetweenLots(1)
    if len(lots) == len(values):
        # Each specimen is then a fresh draw of a lot, and their scatter holds that between lots.
        return pooled._replace(covers=bounds_for or NEW_LOT), BetweenLots(len(lots))
    anova, test = analyse(list(lots.values())), anderson_darling(list(lots.values()))
    adk, critical = test or (None, None)
    between = BetweenLots(len(lots), adk, critical, anova.scatter_between, anova.scatter_within)
    is_alike = test is not None and not test.lots_differ
    shown = "" if test is None else f" (ADK = {adk:.3f}, critical value {critical:.3f})"
    if bounds_for == TESTED_LOTS:
        statement = f"The lots differ in {name}{shown}, and are pooled as asked."
        notes = [] if is_alike or test is None else [Note("lot-effect", statement)]
        return pooled._replace(notes=notes), between
    if is_alike and bounds_for is None:
        return pooled._replace(notes=[_found_alike(name, shown, len(lots))]), between
    within = np.concatenate([lot - lot.mean() for lot in lots.values() if len(lot) > 1])
    if len(lots) == 2:
        return _of_the_weaker(name, lots, anova, within), between
    factors = zip(_factors(len(values)), _factors(len(lots)), strict=True)
    limits = [float(values.mean()) - anova.margin(*pair) for pair in factors]
    notes = [_FEW_LOTS] if len(lots) < _LOTS_FOR_FULL_CONFIDENCE else []
    return _Limits(limits, ANOVA, NEW_LOT, within, notes), between


def _found_alike(name: str, shown: str, lots: int) -> Note:
    covered = whom(WEAKER_LOT if lots == 2 else NEW_LOT)
    return Note(
        "lots-pooled",
        f"The test finds no difference in {name} between the lots{shown}, so they are pooled. It "
        "can miss a real difference, and a new lot may be weaker.",
        (f"For values that cover {covered}, give ", Setting("bounds_for", NEW_LOT), "."),
    )


def _of_the_weaker(name: str, lots: Mapping[str, Array], anova: Anova, within: Array) -> _Limits:
    """Each lot on its own; one too small to show its scatter takes that within both."""
    freedom = sum(map(len, lots.values())) - len(lots)
    own = {}
    for label, lot in lots.items():
        if len(lot) >= _FEWEST_SPECIMENS and np.ptp(lot) > 0:
            own[label] = _pooled(lot)
        elif anova.scatter_within > 1e-9 * abs(lot.mean()):
            deviates = special.ndtri(_RELIABILITIES)
            factors = [tolerance_factor(1 / len(lot), freedom, z, _CONFIDENCE) for z in deviates]
            own[label] = [float(lot.mean() - k * anova.scatter_within) for k in factors]
        else:
            raise FitError(
                f"within each of the two lots every {name} is the same, so there is no scatter to "
                "base a value on",
                code="unsuitable-data",
            )
    weaker = min(own, key=lambda label: own[label][1])
    note = Note(
        "two-lots",
        f"Two lots cannot show how much lots differ, so {name} has the lower of their own basis "
        f"values; {weaker!r} has the lower B-basis. A new lot may be weaker.",
        "Test three lots or more.",
    )
    limits = np.min(list(own.values()), axis=0).tolist()
    return _Limits(limits, WEAKER_LOT, WEAKER_LOT, within, [note])


def _normality(scattered: Array, values: Array) -> float:
    from scipy.stats import shapiro

    if len(scattered) < _FEWEST_SPECIMENS or np.ptp(scattered) <= 1e-9 * np.ptp(values):
        scattered = values
    size = len(scattered)
    spread = np.sort(scattered)[np.linspace(0, size - 1, min(size, _MOST_TESTED)).astype(int)]
    return float(shapiro(spread).pvalue)


def _shortfall(found: Sequence[Basis]) -> list[Note]:
    fewest = min(each.count for each in found)
    lots = min((each.between_lots.lots for each in found if each.between_lots), default=None)
    asked = (
        f"than a handbook asks for basis values (about {HANDBOOK_SPECIMENS}, from "
        f"{HANDBOOK_LOTS} lots)."
    )
    if lots is not None and (lots < HANDBOOK_LOTS or fewest < HANDBOOK_SPECIMENS):
        statement = f"{fewest} specimens from {count(lots, 'lot')} are fewer {asked}"
    elif fewest < HANDBOOK_SPECIMENS:
        statement = f"{fewest} specimens are far fewer {asked}"
    else:
        return []
    return [Note("few-specimens", statement)]
