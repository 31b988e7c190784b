"""A mean-stress rule as the user states it, with the constant that it needs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fitting.core.errors import UsageError
from fitting.core.option import declared_in
from fitting.core.wording import Setting
from fitting.fits.result import FitResult
from fitting.life.rules import Conversion, conversion
from matdb.common.load_keywords import RuleKeywords
from matdb.common.units import PLAIN, magnitude
from matdb.tables.metadata import Metadata

_STRENGTHS = ("ultimate", "true_fracture_strength")
_KEYWORDS = tuple(declared_in(RuleKeywords))


def taken_from(given: dict[str, object], fit: FitResult) -> tuple[FitResult, Conversion | None]:
    """Takes the rule's keywords out of what a prediction was given, and leaves the load."""
    options = {name: given.pop(name) for name in _KEYWORDS if name in given}
    if not options:
        return fit, None
    if "mean_stress_rule" not in options:
        raise UsageError(
            (Setting(next(iter(options))), " goes with ", Setting("mean_stress_rule")),
            code="inapplicable-option",
        )
    fit = with_strengths(fit, options)
    return fit, rule_of(fit, options)


def with_strengths(fit: FitResult, options: Mapping[str, Any]) -> FitResult:
    stated = Metadata().updated({name: options.get(name) for name in _STRENGTHS})
    if stated != Metadata() and not fit.load.is_stress:
        raise UsageError(
            f"this fit is of {fit.load.name}, which a tensile strength does not limit",
            code="inapplicable-option",
        )
    if not (properties := stated.properties(fit.stress_unit)):
        return fit
    # The curve and its bounds stay those that were fitted.
    return replace(
        fit, material={**fit.material, **properties}, saved=replace(fit, standing=None).findings
    )


def rule_of(fit: FitResult, options: Mapping[str, Any]) -> Conversion | None:
    name, gamma = options.get("mean_stress_rule"), options.get("gamma")
    if gamma is not None:
        gamma = float(magnitude(gamma, PLAIN, "gamma"))
        if name != "walker" or not 0 <= gamma <= 1:
            raise UsageError(
                (
                    Setting("gamma"),
                    " goes with ",
                    Setting("mean_stress_rule", "walker"),
                    ", and is from 0 to 1",
                ),
                code="bad-value",
            )
    return None if name is None else conversion(name, fit.life_curve, fit.material, gamma)
