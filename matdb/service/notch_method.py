"""The local-strain method: from nominal loads to the loops at a notch root, and their damage."""

import re
from dataclasses import replace
from typing import Unpack

from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.stress_cycle import same_ratio
from fitting.core.wording import Command, Setting
from fitting.fits.companions import cyclic_curve, relaxation_curve
from fitting.fits.result import FitResult
from fitting.life.loop_curve import LoopCurve
from fitting.life.loop_damage import loop_damage
from fitting.life.loops import Loops, loops_of_history, loops_of_spectrum
from fitting.life.notch_rules import Notch
from fitting.life.rules import conversion
from matdb.common.files import PathLike, naming_errors
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import Amount
from matdb.common.units import FRACTION, magnitude
from matdb.results.fit import Fit, opened
from matdb.service import loads, notch_outcome, one_block, outcome
from matdb.service.keywords import History, LifeKeywords, LoadSource
from matdb.service.outcome import Life
from matdb.service.strain_histories import strains_of
from matdb.tables.metadata import Metadata

_BY_SWT = Note(
    "mean-stress-rule-assumed",
    "This fit has no mean-stress term, so the loops' mean stresses are allowed for by the rule "
    "of Smith, Watson and Topper.",
    ("Give ", Setting("mean_stress_rule"), " as swt, morrow or none to choose."),
)


@with_keywords
def notch_life(
    fit: Fit | PathLike,
    *,
    kt: float | None = None,
    history: "History | None" = None,
    spectrum: "LoadSource | None" = None,
    rule: str | None = None,
    block_duration: Amount | None = None,
    limit_stress: Amount | None = None,
    min_load: Amount = 0.0,
    ground_stress: Amount | None = None,
    flights: float | None = None,
    channel: str | int | None = None,
    **options: Unpack[LifeKeywords],
) -> Life:
    """Blocks to a crack at a notch, from the stress-strain loops at its root.

    Mean stress is allowed for by the fit's own Walker term, or if it has none by "swt". It relaxes
    if the fit carries a relaxation curve.

    Args:
        fit: A strain-life fit of unnotched specimens: a `Fit`, its file or its name.
        kt: The elastic stress concentration factor. A history of strain needs none.
        history: One block of nominal stresses in order, as for `miner`; or of the strains at the
            root itself.
        spectrum: One block as counted cycles of nominal stress: a file, a DataFrame or a bundled
            name.
        rule: From nominal to local stress and strain: "neuber" (default), "glinka" or "stowell".
        block_duration: The time that a block takes, such as "20 h", to give the life in hours.
        limit_stress: The stress at a load of 100%, for a spectrum in shares of the limit load.
        min_load: Where each cycle of such a spectrum starts, such as "13.3%".
        ground_stress: Add a ground-air-ground cycle from this stress to each flight of a spectrum.
        flights: The flights in one block; 1 by default.
        channel: Which channel or column of a history, by name or by number from 1.

    Returns:
        A `Life`, with `blocks`, `hours`, the `damage` of one block, and its `loops`, the worst first and
        1,000 at most. Its `classes` hold them all, in groups, and its `plot` draws the worst.

    Example:
        >>> import pandas as pd
        >>> loads = pd.DataFrame({"stress_max [MPa]": [250], "stress_ratio": [0], "cycles": [1]})
        >>> life = matdb.notch_life("dowling-7075-t6511", kt=3, spectrum=loads)
        >>> life.rule, round(life.blocks * life.damage, 6)
        ('neuber', 1.0)
    """
    reading = loads.reading_options(options)
    core = opened(fit, options.get("db")).core
    _check_suits(core)
    curve = outcome.read_as(LoopCurve, core, options)
    cyclic, relaxation = cyclic_curve(curve.fit), relaxation_curve(curve.fit)
    found = one_block.chosen(history, spectrum, reading, channel, one_block.EITHER)
    one_block.refuse_unused([found], channel, None)
    notch, unit = _notch(found, kt, rule), curve.fit.stress_unit
    limit = outcome.positive_load(limit_stress, "limit_stress", unit)
    start = float(magnitude(min_load, FRACTION, "min_load"))
    if found.is_history:
        one_block.refuse_ground(found, ground_stress, flights)
        table, notes = found.table, list(found.table.notes)
        with naming_errors(found.name):
            loads.refuse_unused_shares(table, limit, start)
            if notch is None:
                values = strains_of(table)
            else:
                values = found.column("stress", unit)
                loads.refuse_static_peaks(table, values, curve.ultimate, unit)
            loops = loops_of_history(values, cyclic.curve, notch)
    else:
        cycles, notes = loads.cycles_in(found, curve, None, curve.ultimate, limit, start)
        cycles = one_block.from_the_ground(found, cycles, ground_stress, flights, unit)
        loops = loops_of_spectrum(cycles, cyclic.curve, notch)
    if _needs_a_rule(curve, loops):
        by_swt = conversion("swt", curve.fit.life_curve, curve.fit.material, None)
        curve = replace(curve, conversion=by_swt)
        notes.append(_BY_SWT)
    if "preload" in found.about:
        notes.append(notch_outcome.NO_PRELOAD)
    damage = loop_damage(curve, loops, relaxation.curve if relaxation else None)
    return notch_outcome.life_of(curve, found, damage, found.duration(block_duration), notes)


def _check_suits(fit: FitResult) -> None:
    tested = fit.conditions.get("kt", "1")
    if any(float(each) > 1 for each in re.findall(r"\d+\.?\d*", tested)):
        raise FitError(
            f"this fit is of notched specimens, with Kt {tested}, so the notch would count twice",
            code="wrong-kind",
            advice=(
                "use a strain-life fit of unnotched specimens, or this one with ",
                Command("life miner"),
            ),
        )
    if fit.life_curve.load_dimension != "strain":
        raise FitError(
            "a notch life needs a strain-life curve, with its elastic and plastic parts, and this "
            f"is a {fit.recipe.model} curve of {fit.load.name}",
            code="wrong-kind",
            advice=(
                "fit strain-controlled tests with ",
                Setting("model", "coffin-manson"),
                ", get constants from ",
                Command("estimate"),
                ", or use this fit with ",
                Command("life miner"),
            ),
        )


def _notch(found: loads.Loads, kt: float | None, rule: str | None) -> Notch | None:
    """None for a history of strain."""
    factor = Metadata().updated({"kt": kt}).kt
    if "strain" not in found.table.values:
        if factor is None:
            raise UsageError(
                "nominal stresses need the notch's stress concentration factor",
                code="missing-option",
                advice=("give ", Setting("kt")),
            )
        return Notch(factor, "neuber" if rule is None else rule)
    if factor not in (None, 1) or rule is not None:
        raise UsageError(
            f"{found.name} is a history of strain, which is taken as the strain at the root itself",
            code="inapplicable-option",
            advice=(
                "leave out ",
                Setting("kt"),
                " and ",
                Setting("rule"),
                ", or if it was measured away from the notch, give it as nominal stress",
            ),
        )
    return None


def _needs_a_rule(curve: LoopCurve, loops: Loops) -> bool:
    """Yielding gives a notch mean stresses that its user cannot foresee, so they are no error."""
    only_ratio, stress = curve.fit.life_curve.only_ratio, loops.stress
    if curve.conversion is not None or only_ratio is None:
        return False
    return not (stress.peak.all() and same_ratio(stress.valley / stress.peak, only_ratio).all())
