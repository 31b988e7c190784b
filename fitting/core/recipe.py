"""Everything, besides the specimens, that decides a fit."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from fitting.core.errors import DataError
from fitting.core.options import (
    FIRST_RULES,
    FIT_OPTIONS,
    GENERAL_OPTIONS,
    OPTIONS,
    RULES,
    OptionValue,
    checked_option,
)
from fitting.core.wording import Setting

INTERVAL_CONFIDENCE = 0.95
METHOD = "method"
# Drawing coefficients needs no refit, so it can afford more than the bootstrap.
_DRAWS_PER_RESAMPLE = 10


def _further_defaults() -> dict[str, Any]:
    return {name: each.default for name, each in GENERAL_OPTIONS.items() if name not in _ATTRIBUTES}


def _changed_defaults() -> dict[str, Any]:
    return {
        name: each.default for name, each in OPTIONS.items() if each.default != each.when_missing
    }


@dataclass(frozen=True)
class Recipe:
    """`option` reads any declared option, and `with_options` sets it; a new one needs no attribute."""

    model: str
    method: str = "ml"
    distribution: str = GENERAL_OPTIONS["distribution"].default
    where: str | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    # The model's own options, as far as they were stated.
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    keep_static: bool = GENERAL_OPTIONS["keep_static"].default
    normalise_ultimate: bool = GENERAL_OPTIONS["normalise_ultimate"].default
    lot: str | None = GENERAL_OPTIONS["lot"].default
    automatic: bool = False
    # For an automatic choice, the options that all the candidates were offered.
    offered: Mapping[str, OptionValue] | None = None
    runout_at: float | None = None
    seed: int = GENERAL_OPTIONS["seed"].default
    resamples: int = GENERAL_OPTIONS["resamples"].default
    # The general options that have no attribute.
    further: Mapping[str, Any] = field(default_factory=_further_defaults)
    # Of the models' options whose default has ever changed, the default when this was made.
    defaults: Mapping[str, Any] = field(default_factory=_changed_defaults)
    # Which of the method and the general options were asked for, and so are never upgraded.
    stated: tuple[str, ...] = field(default=(), compare=False)
    # For one fit of many: the columns that part the table, with this group's values.
    group: Mapping[str, str] = field(default_factory=dict)
    # The condition that the group's rows meet. The fit holds no other rows, used or left out.
    group_where: str | None = None
    rules: str = RULES

    def option(self, name: str) -> Any:
        """As stated; or else the default that this recipe was made with."""
        if name in _ATTRIBUTES:
            return getattr(self, name)
        known = {**self.defaults, **self.further, **self.options}
        return known.get(name, FIT_OPTIONS[name].when_missing)

    def number(self, option: str, default: float | None = None) -> float:
        """`default` is for an option that declares none."""
        value = self.option(option)
        return float(default if value is None and default is not None else value)

    def with_options(self, given: Mapping[str, object]) -> "Recipe":
        """With these options, each checked. One that is None is not given."""
        stated = {
            name: checked_option(name, value) for name, value in given.items() if value is not None
        }
        own = {name: value for name, value in stated.items() if name in OPTIONS}
        general = {name: value for name, value in stated.items() if name not in OPTIONS}
        recipe = replace(self, options={**self.options, **own})
        return _stating(_with_general(recipe, general), *general)

    def with_method(self, stated: str | None, default: str) -> "Recipe":
        if stated:
            return _stating(replace(self, method=stated), METHOD)
        return replace(self, method=default)

    def with_defaults(self, defaults: Mapping[str, Any]) -> "Recipe":
        """As if it had been made when these options had these defaults."""
        own = {name: value for name, value in defaults.items() if name in OPTIONS}
        general = {name: value for name, value in defaults.items() if name not in OPTIONS}
        return _with_general(replace(self, defaults={**self.defaults, **own}), general)

    def states(self, name: str) -> bool:
        """Whether the option, or the method, was asked for rather than left to its default."""
        return name in (*self.stated, *self.options, *(self.offered or ()))

    def settings(self) -> list[Setting]:
        """The model's options that were stated, then any other that is not at today's default."""
        stated = [name for name, value in self.options.items() if value is not False]
        changed = [name for name, each in FIT_OPTIONS.items() if self.option(name) != each.default]
        return [Setting(name, self.option(name)) for name in dict.fromkeys([*stated, *changed])]

    def draw_plan(self) -> tuple[np.random.Generator, int]:
        return np.random.default_rng(self.seed), _DRAWS_PER_RESAMPLE * self.resamples

    def to_dict(self) -> dict[str, Any]:
        """Every general option is written, so that a later default cannot change its meaning."""
        saved = asdict(self)
        if self.rules == FIRST_RULES:
            del saved["rules"]
        saved |= saved.pop("further") | {"stated": list(self.stated)}
        for name in ("defaults", "group", "group_where"):
            if not saved[name]:
                del saved[name]
        return saved

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Recipe":
        """An option that is not mentioned has the value that it had before it could be."""
        if unknown := sorted(saved.keys() - {*_ATTRIBUTES, *GENERAL_OPTIONS}):
            raise DataError(
                f"its recipe has the option {unknown[0]!r}, which this matdb does not know",
                code="newer-format",
                advice="upgrade matdb to read it",
            )
        general = {
            name: saved.get(name, each.when_missing) for name, each in GENERAL_OPTIONS.items()
        }
        former = {name: OPTIONS[name].when_missing for name in _changed_defaults()}
        rest = {name: value for name, value in saved.items() if name not in general}
        if rest.setdefault("rules", FIRST_RULES) not in (FIRST_RULES, RULES):
            raise DataError(
                f"its recipe follows the rules of {rest['rules']}, which this matdb does not know",
                code="newer-format",
                advice="upgrade matdb to read it",
            )
        rest["defaults"] = former | saved.get("defaults", {})
        rest["stated"] = tuple(saved["stated"]) if "stated" in saved else _perhaps_stated(saved)
        return _with_general(cls(**rest), general)


def _perhaps_stated(saved: Mapping[str, Any]) -> tuple[str, ...]:
    """For a recipe that does not say: all that it gives a value, since any may have been meant."""
    return tuple(sorted(name for name in (METHOD, *GENERAL_OPTIONS) if saved.get(name) is not None))


def _stating(recipe: Recipe, *names: str) -> Recipe:
    return replace(recipe, stated=tuple(sorted({*recipe.stated, *names})))


def _with_general(recipe: Recipe, values: Mapping[str, Any]) -> Recipe:
    attributes = {name: value for name, value in values.items() if name in _ATTRIBUTES}
    further = {name: value for name, value in values.items() if name not in _ATTRIBUTES}
    return replace(recipe, further={**recipe.further, **further}, **attributes)


_ATTRIBUTES = frozenset(each.name for each in fields(Recipe))
