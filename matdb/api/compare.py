"""Models, and mean-stress rules, ranked on one table."""

from collections.abc import Sequence
from typing import Any

from fitting.comparisons import models
from fitting.core.errors import UsageError
from fitting.core.options import OPTIONS, checked_option
from fitting.core.recipe import Recipe
from fitting.core.wording import flag
from fitting.models import AUTOMATIC
from matdb.api.fit import RECIPE_OPTIONS, load_apart, stamped, whole
from matdb.common.arguments import Share, level_of
from matdb.datasets.selection import prepare
from matdb.lookup.tables import Source
from matdb.results.fit import Fit, core_of
from matdb.results.model_ranking import ModelRanking
from matdb.results.rankings import RuleRanking


def compare(
    data: Source,
    *,
    cycles: Sequence[float] | None = None,
    stress_ratio: float | None = None,
    reliability: Share = 0.9,
    confidence: Share = 0.95,
    beside: Sequence[Fit] = (),
    where: str | None = None,
    unit: str | None = None,
    **options: Any,
) -> ModelRanking:
    """Fit every applicable life model to the same rows; rank them by AIC and by cross-validation.

    Their allowables are given at `cycles` and `stress_ratio`, which is also the table's ratio if it
    states none. `beside` are other fits to draw. `options` are those of `fit`.
    """
    settings = {name: options.pop(name) for name in RECIPE_OPTIONS if name in options}
    settings |= {n: whole(settings[n], n) for n in ("seed", "resamples") if n in settings}
    table, own = load_apart(data, options | {"default_stress_ratio": stress_ratio})
    recipe = Recipe(AUTOMATIC, where=where, options=own, runout_at=table.runout_at, **settings)
    specimens, left_out = prepare(table, where, unit, recipe.normalise_ultimate)
    found = models.compare(specimens, recipe, left_out)
    grid = models.side_by_side(found, cycles, stress_ratio, level_of(reliability, confidence))
    others = [core_of(each.to(specimens.stress_unit)) for each in beside]
    return ModelRanking(
        found, grid, others, Fit(stamped(found.automatic()), table.paths), table.paths
    )


def compare_mean_stress_rules(
    data: Source,
    *,
    where: str | None = None,
    keep_static: bool = False,
    unit: str | None = None,
    **options: Any,
) -> RuleRanking:
    """Rank Goodman, both Morrow forms, Smith-Watson-Topper and Walker by the stress deviation s_z.

    `options` are `split_cycles`, `max_mean_share`, and those of `load`.
    """
    from fitting.comparisons.mean_stress_rules import compare_rules

    if unused := (options.keys() & {*OPTIONS, *RECIPE_OPTIONS}) - {
        "split_cycles",
        "max_mean_share",
    }:
        raise UsageError(f"{flag(unused.pop())} does not apply to mean-stress rules")
    data, own = load_apart(data, options)
    recipe = Recipe(
        "walker",
        "ols",
        options={n: checked_option(n, v) for n, v in own.items()},
        keep_static=keep_static,
    )
    specimens, left_out = prepare(data, where, unit)
    return RuleRanking(compare_rules(specimens, recipe, left_out), data.paths)
