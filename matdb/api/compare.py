"""Models, and mean-stress rules, ranked on one table."""

from collections.abc import Sequence
from typing import Unpack

from fitting.comparisons import models
from fitting.core.errors import UsageError
from fitting.core.options import GeneralKeywords, ModelKeywords, RuleKeywords, StaticKeywords
from fitting.core.recipe import Recipe
from fitting.core.wording import Setting
from fitting.models import AUTOMATIC
from fitting.preparation.strain_as_load import for_comparison
from matdb.api.fit import job_for
from matdb.common.arguments import Share, level_of
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import LoadKeywords, StoreKeywords, TableKeywords
from matdb.datasets.selection import prepare
from matdb.lookup.tables import Source
from matdb.results.fit import Fit, core_of
from matdb.results.model_ranking import ModelRanking
from matdb.results.rankings import MeanStressRanking


class CompareKeywords(GeneralKeywords, ModelKeywords, StoreKeywords, TableKeywords, total=False):
    """Those of `fit`, but for the stress ratio, which means more here."""


class RuleRankingKeywords(StaticKeywords, RuleKeywords, LoadKeywords, total=False):
    """The options of a fit that bear on mean-stress rules, and those for reading the table."""


@with_keywords
def compare(
    data: Source,
    *,
    cycles: Sequence[float] | None = None,
    stress_ratio: float | None = None,
    reliability: Share = 0.9,
    confidence: Share = 0.95,
    beside: Sequence[Fit] = (),
    method: str | None = None,
    where: str | None = None,
    unit: str | None = None,
    **options: Unpack[CompareKeywords],
) -> ModelRanking:
    """Fit every applicable life model to the same rows; rank them by AIC and by cross-validation.

    Args:
        data: A file, a stored or bundled name, a `Dataset` or a DataFrame. Several are pooled.
        cycles: The lives at which each model's allowable is given.
        stress_ratio: The ratio of those allowables; also the table's, if it states none.
        reliability: The share that survives the allowables: 0.9 or "90%".
        confidence: Their one-sided confidence: 0.95 or "95%".
        beside: Other fits to draw in the figure.
        method: Only "ml", since models are ranked by their likelihood.
        where: Which rows to use: "stress_ratio == -1 and stress_max < 60 ksi".
        unit: The stress unit of the results (default: the table's).

    Returns:
        The ranking. Its `best` is the fit that the model "auto" gives.

    Example:
        >>> ranking = matdb.compare(
        ...     "smith-1965-unnotched", where="stress_ratio == 0", cycles=[1e4], resamples=200
        ... )
        >>> ranking.best.method
        'ml'
    """
    if method not in (None, "ml"):
        raise UsageError(
            ("models are ranked by likelihood, so ", Setting("method"), f" is ml, not {method!r}"),
            code="inapplicable-option",
        )
    asked = Recipe(AUTOMATIC, where=where).with_method(method, "ml")
    table, recipe = job_for(data, asked, {**options, "default_stress_ratio": stress_ratio})
    specimens, left_out = prepare(table, where, unit, recipe.normalise_ultimate, offers_by=False)
    found = models.compare(for_comparison(specimens), recipe, left_out)
    grid = models.side_by_side(found, cycles, stress_ratio, level_of(reliability, confidence))
    others = [core_of(each.to(specimens.stress_unit)) for each in beside]
    return ModelRanking(found, grid, others, Fit(found.automatic(), table.paths), table.paths)


@with_keywords
def compare_mean_stress_rules(
    data: Source,
    *,
    where: str | None = None,
    unit: str | None = None,
    **options: Unpack[RuleRankingKeywords],
) -> MeanStressRanking:
    """Rank Goodman, Gerber, both Morrow forms, Smith-Watson-Topper and Walker by their error, s_z.

    Args:
        data: A file, a stored or bundled name, a `Dataset` or a DataFrame. Several are pooled.
        where: Which rows to use: "stress_max < 60 ksi".
        unit: The stress unit of the results (default: the table's).

    Returns:
        The rules, best first.

    Example:
        >>> ranking = matdb.compare_mean_stress_rules("smith-1966-unnotched")
        >>> ranking.to_dict()["rules"][0]["rule"]
        'walker'
    """
    from fitting.comparisons.mean_stress_rules import compare_rules

    table, recipe = job_for(data, Recipe("walker", "ols", where=where), options)
    specimens, left_out = prepare(table, where, unit, offers_by=False)
    return MeanStressRanking(compare_rules(specimens, recipe, left_out), table.paths)
