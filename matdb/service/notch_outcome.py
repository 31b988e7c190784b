"""What a notch life says: its loops, the curves behind them, and its doubts."""

import numpy as np

from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.fits.companions import cyclic_curve, relaxation_curve
from fitting.fits.result import FitResult
from fitting.life.loop_curve import LoopCurve
from fitting.life.loop_damage import LoopDamage
from fitting.life.loops import Loops
from matdb.common.table_keywords import Amount
from matdb.service import one_block, outcome
from matdb.service.loads import Loads
from matdb.service.outcome import Document, Figure, Life, quantity
from reports.charts.loops import loops_chart
from reports.charts.traces import mark_for
from reports.text.fit import figure_subject
from reports.text.service_life import notch_blocks, notch_in_words

_MOST_LOOPS = 1000
# Loops that agree to so many decimals of the largest are one kind.
_DECIMALS = 9
_AS_RELAXED = "to half life; only the largest loop sheds tension"
NO_PRELOAD = Note(
    "preload-ignored",
    "This spectrum's preload is left out.",
    "To count it, give a history that holds it.",
)
_UNMEASURED = Note(
    "cyclic-curve-unmeasured",
    "The local stresses rest on the cyclic curve that the strain-life constants imply, which may "
    "be far from the real one.",
    ("Fit tests with measured stresses, or attach a cyclic curve with ", Setting("cyclic"), "."),
)


def life_of(
    curve: LoopCurve, found: Loads, damage: LoopDamage, duration: Amount | None, notes: list[Note]
) -> Life:
    fit, loops, notch = curve.fit, damage.loops, damage.loops.notch
    unit, worst = fit.stress_unit, _worst_loops(damage)
    block = one_block.described(found, damage, unit)
    listed = sum(row["count"] for row in worst)
    for_rows = {
        "classes": block["classes"],
        "loops": [one_block.with_stresses(row, unit) for row in worst],
    }
    document: Document = {
        "method": "notch",
        **outcome.life_in(damage.blocks, duration),
        "kt": notch and notch.kt,
        "rule": notch and notch.rule,
        **_curves_used(fit),
        **block,
        "all_loops_listed": bool(np.isclose(listed, loops.count.sum(), rtol=1e-12, atol=0)),
        **{name: [_shown(row, loops, unit) for row in rows] for name, rows in for_rows.items()},
    }
    notes = [*notes, *damage.notes(), *_doubts(fit, damage.initial)]
    document |= outcome.about_curve(curve, notes, nominal=notch is not None)
    title = "Loops of local strain" if notch is None else f"Notch root: {notch_in_words(document)}"
    chart = loops_chart(
        title + mark_for(curve.notes), damage, {row["loop"]: row["share"] for row in worst}, unit
    )
    return Life(document, notch_blocks, Figure(chart, figure_subject(fit)))


def _worst_loops(damage: LoopDamage) -> list[Document]:
    """As the rows of `damage.classes`, but only loops that are alike are taken together."""
    loops, untested = damage.loops, damage.lives.untested
    applied = loops.applied
    kinds = np.round((applied.amplitude + 1j * applied.mean) / applied.amplitude.max(), _DECIMALS)
    # Like loads give unlike loops, according to what came before them.
    means = np.round(loops.stress.mean / loops.stress.amplitude.max(), _DECIMALS)
    order = np.lexsort((means, kinds.imag, kinds.real))
    starts = np.flatnonzero(
        np.append(True, (np.diff(kinds[order]) != 0) | (np.diff(means[order]) != 0))
    )
    count, spent = (np.add.reduceat(each[order], starts) for each in (loops.count, damage.each))
    # The kinds are in order of size, so of those that do no damage the larger comes first.
    ranked = np.argsort(spent, kind="stable")[::-1][:_MOST_LOOPS]
    return [
        {
            "loop": int(at),
            "applied_amplitude": float(applied.amplitude[at]),
            "applied_mean": float(applied.mean[at]),
            "strain_amplitude": float(loops.strain.amplitude[at]),
            "strain_mean": float(loops.strain.mean[at]),
            "initial_stress_mean": float(damage.initial.stress.mean[at]),
            "stress_amplitude": float(loops.stress.amplitude[at]),
            "stress_mean": float(loops.stress.mean[at]),
            "count": float(count[kind]),
            "cycles_to_failure": outcome.finite(damage.lives.cycles[at]),
            "damage": float(spent[kind]),
            "share": float(spent[kind] / damage.total) if damage.total else 0.0,
            "extrapolated": untested is not None and bool(untested[at]),
        }
        for kind, at in zip(ranked, order[starts[ranked]], strict=True)
    ]


def _shown(row: Document, loops: Loops, unit: str) -> Document:
    rest = {name: value for name, value in row.items() if name != "loop"}
    half, mean = rest.pop("applied_amplitude"), rest.pop("applied_mean")
    return {
        "nominal_stress_min": loops.notch and quantity(mean - half, unit),
        "nominal_stress_max": loops.notch and quantity(mean + half, unit),
        "strain_min": row["strain_mean"] - row["strain_amplitude"],
        "strain_max": row["strain_mean"] + row["strain_amplitude"],
        **rest,
        "initial_stress_mean": quantity(row["initial_stress_mean"], unit),
    }


def _curves_used(fit: FitResult) -> Document:
    cyclic, relaxation = cyclic_curve(fit), relaxation_curve(fit)
    return {
        "cyclic_curve": {
            "origin": cyclic.origin,
            "description": cyclic.description,
            "H": quantity(float(cyclic.curve["H"]), fit.stress_unit),
            "n": float(cyclic.curve["n"]),
            "modulus": quantity(float(cyclic.curve["modulus"]), fit.stress_unit),
        },
        "relaxation": relaxation
        and {
            "origin": relaxation.origin,
            "description": relaxation.description,
            "applied": _AS_RELAXED,
        },
    }


def _doubts(fit: FitResult, loops: Loops) -> list[Note]:
    cyclic, relaxation, unit = cyclic_curve(fit), relaxation_curve(fit), fit.stress_unit
    notes = []
    if cyclic.origin == "compatible" and fit.origin == "fitted":
        notes.append(_UNMEASURED)
    reached = float(np.max(np.abs(loops.strain.mean) + loops.strain.amplitude))
    if cyclic.strains and reached > cyclic.strains[1] * (1 + 1e-6):
        message = (
            f"The local strain reaches {reached:.2%}, and the cyclic curve was tested only to "
            f"{cyclic.strains[1]:.2%}."
        )
        notes.append(Note("extrapolated", message))
    largest = float(loops.strain.amplitude.max())
    if relaxation and relaxation.strains and largest > relaxation.strains[1] * (1 + 1e-6):
        message = (
            f"The largest loop has a strain amplitude of {largest:.2%}, and relaxation was tested "
            f"only to {relaxation.strains[1]:.2%}."
        )
        notes.append(Note("extrapolated", message))
    nominal = float(np.max(np.abs(loops.applied.mean) + loops.applied.amplitude))
    strength = fit.material.get("yield_strength", np.inf)
    already_said = any(note.code == "section-yields" for note in loops.notes)
    if loops.notch and nominal > strength and not already_said:
        message = (
            f"The nominal stress reaches {nominal:.4g} {unit}, past the yield strength of "
            f"{strength:.4g} {unit}. The notch rule takes the section to be elastic, so the life "
            "may be too long."
        )
        notes.append(Note("section-yields", message))
    return notes
