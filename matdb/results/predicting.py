"""Sends what is asked of a fit to the kind of curve that it has."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fitting.core.arrays import Numbers
from fitting.core.errors import UsageError
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.core.wording import Setting
from fitting.fits import predict_life, predict_relation
from fitting.fits.predict_life import MEDIAN, Level
from fitting.fits.result import FitResult
from fitting.life import ruled_points
from matdb.common.units import COUNT, magnitude
from matdb.results import stated_load, stated_rule
from matdb.results.prediction import Band, Prediction
from matdb.results.relation_prediction import RelationPrediction


def on_life_curve(
    fit: FitResult, level: Level, band: str | None, asked: Mapping[str, object]
) -> Prediction:
    given = stated_load.stated(asked)
    fit, rule = stated_rule.taken_from(given, fit)
    if band is not None and level.reliability != MEDIAN.reliability:
        raise UsageError(
            (
                "a ",
                Setting("band"),
                " lies about the median, so it takes no ",
                Setting("reliability"),
            ),
            code="conflicting-options",
        )
    bounded = band is not None or level.confidence is not None
    line = MEDIAN if band else level
    if "cycles" in given:
        if given.keys() - {"cycles", "stress_ratio"}:
            raise UsageError(
                (
                    "give either a load or ",
                    Setting("cycles"),
                    ", which takes only ",
                    Setting("stress_ratio"),
                ),
                code="conflicting-options",
            )
        ratio, notes = stated_load.stress_ratio(fit, given.get("stress_ratio"), bounded)
        cycles = magnitude(given["cycles"], COUNT, "cycles")
        if rule is None:
            points = predict_life.strengths(fit, cycles, ratio, line)
        else:
            rule = ruled_points.for_strains(fit, rule)
            points = ruled_points.strengths(fit, rule, cycles, ratio, line)
    else:
        amplitude, ratio, notes, from_stress = stated_load.amplitude_and_ratio(
            fit, given, bounded, by_rule=rule is not None
        )
        if rule is None:
            points = predict_life.lives(fit, amplitude, ratio, line)
        else:
            rule = rule if from_stress else ruled_points.for_strains(fit, rule)
            points = ruled_points.lives(fit, rule, amplitude, ratio, line)
    if rule is not None and (bounded or level != MEDIAN):
        notes = [*notes, ruled_points.not_covered(fit)]
    around = None if band is None else Band(band, level.confidence or INTERVAL_CONFIDENCE)
    return Prediction(points.complete(), notes, around)


def on_relation(
    fit: FitResult,
    level: Level,
    band: str | None,
    asked: Mapping[str, object],
    inputs: Sequence[Path],
) -> RelationPrediction:
    if level.reliability != MEDIAN.reliability or band not in (None, "confidence"):
        raise UsageError(
            f"{fit.recipe.model} gives a mean curve with a confidence band, and no reliability",
            code="inapplicable-option",
        )
    quantities = stated_load.plain_quantities(fit, stated_load.stated(asked))
    width = level.confidence or INTERVAL_CONFIDENCE
    answer = predict_relation.answer(fit, stated_load.relation_of(fit), quantities, width)
    return RelationPrediction(fit, answer, width, inputs)


def one_strength(
    fit: FitResult,
    reliability: Numbers,
    confidence: float | None,
    others: Mapping[str, object],
    inputs: Sequence[Path],
) -> RelationPrediction:
    """`others` is whatever else was asked, none of which such a curve can take."""
    if stated_load.stated(others):
        raise UsageError(
            (
                f"{fit.recipe.model} gives one strength, and takes only ",
                Setting("reliability"),
                " and ",
                Setting("confidence"),
            ),
            code="inapplicable-option",
        )
    curve = stated_load.relation_of(fit)
    answer = predict_relation.answer_at_level(fit, curve, reliability, confidence)
    return RelationPrediction(fit, answer, INTERVAL_CONFIDENCE, inputs)
