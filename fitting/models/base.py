"""What a model is: the way from specimens to a curve's constants."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

from fitting.core.arrays import Array
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.options import OPTIONS, OptionValue, checked_option
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.wording import Setting, Wording, joined
from fitting.curves.base import Curve
from fitting.curves.relation import Relation
from fitting.inference.bounds import Bounds, Interval
from fitting.inference.family import Family

Tables = Mapping[str, Sequence[Mapping[str, object]]]
# The code of the note by which a model says that it fell back. It is `about` any constants it held.
SIMPLER_CURVE = "simpler-curve"


@dataclass(frozen=True, eq=False)
class Estimate:
    """A model's answer. Intervals and bounds can be costly, so they wait until they are called.

    `bounds` may rest on another curve than `curve`, when the method asked for has no valid bounds
    of its own; it raises FitError if there are none.
    """

    curve: Curve
    free_parameters: int
    log_likelihood: float | None = None
    intervals: Callable[[], Mapping[str, Interval]] = dict
    bounds: Callable[[], Bounds] | None = None
    notes: tuple[Note, ...] = ()
    statistics: Mapping[str, float] = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    # For a Relation: the curve with its constants drawn from their sampling distribution.
    draws: Callable[[], Relation] | None = None
    # For a Relation that takes a reliability: its lower bound, given that and a confidence.
    lower_bound: Callable[[float, float], float] | None = None
    peak: tuple[Family, Array] | None = None

    def noting(self, *notes: Note) -> "Estimate":
        return replace(self, notes=self.notes + notes)


class Model(ABC):
    """How a curve's constants are estimated. What the curve can do is declared on `curve`.

    Attributes:
        kinds: The kinds of table that it fits.
        methods: Those that it offers, the default first.
        options: For each method, the options that it takes.
        fixable: For each method, the constants that may be held at a value.
        variants: The sets of options under which a comparison tries it; empty if none does.
        with_mean_stress: For a model that shares its curve with another but never has that
            curve's mean-stress exponent, the name of the other.
    """

    curve: ClassVar[type[Curve]]
    kinds: ClassVar[tuple[str, ...]]
    methods: ClassVar[tuple[str, ...]] = ("ml", "ols")
    distributions: ClassVar[tuple[str, ...]] = tuple(DISTRIBUTIONS)
    options: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    fixable: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    variants: ClassVar[tuple[Mapping[str, OptionValue], ...]] = ()
    with_mean_stress: ClassVar[str | None] = None

    @property
    def compared_on(self) -> str | None:
        """The kind of table on which a comparison tries this model; None if none does."""
        return self.kinds[0] if self.variants else None

    def compared_options(
        self, specimens: Specimens, recipe: Recipe
    ) -> list[dict[str, OptionValue]]:
        """The variants that are worth trying on these rows, with the recipe's options for it."""
        own = {n: v for n, v in recipe.options.items() if n in self.options.get("ml", ())}
        return [{**variant, **own} for variant in self.variants]

    @abstractmethod
    def estimate(self, selection: Selection, recipe: Recipe) -> Estimate:
        """Leave out, with reasons, the rows that cannot be used, and fit the rest."""

    def curve_type(self, constants: Mapping[str, float]) -> type[Curve]:
        """For models whose equation depends on which constants there are."""
        return self.curve

    def default_method(self, options: Mapping[str, object]) -> str:
        implied = [OPTIONS[name].implies for name, value in options.items() if value]
        return next((method for method in self.methods if method in implied), self.methods[0])

    def checked(self, recipe: Recipe) -> Recipe:
        """Refuse any choice that would otherwise be ignored."""
        method = recipe.method
        if method not in self.methods:
            raise UsageError(
                (
                    f"{recipe.model} is fitted by ",
                    _any_of("method", self.methods),
                    f", not {method!r}",
                ),
                code="unknown-choice",
            )
        allowed = ("lognormal",) if method != "ml" else self.distributions
        if recipe.distribution not in allowed:
            raise UsageError(
                (
                    _by_method(recipe),
                    " takes ",
                    _any_of("distribution", allowed),
                    f", not {recipe.distribution!r}",
                ),
                code="unknown-choice",
            )
        for option in recipe.options:
            self._check_option_applies(option, recipe)
        for constant, value in recipe.fixed.items():
            self.check_fixable(constant, recipe)
            limits = self.curve.glossary[constant]
            if not limits.allows(value) or (value == 0 and limits.scale == "log"):
                side = f"below {limits.high:g}" if value >= limits.high else f"above {limits.low:g}"
                raise FitError(
                    f"{constant} cannot be fixed at {value:g}: it must be {side}", code="bad-value"
                )
        return replace(recipe, options={n: checked_option(n, v) for n, v in recipe.options.items()})

    def check_fixable(self, constant: str, recipe: Recipe) -> None:
        fixable = self.fixable.get(recipe.method, ())
        if constant not in fixable:
            raise UsageError(
                (_by_method(recipe), f" cannot fix {constant!r}"),
                code="inapplicable-option",
                advice=f"it can fix {', '.join(fixable) or 'nothing'}",
            )

    def _check_option_applies(self, option: str, recipe: Recipe) -> None:
        if option not in OPTIONS:
            raise UsageError(f"there is no option {option!r}", code="unknown-option")
        if option not in self.options.get(recipe.method, ()):
            others = [method for method, names in self.options.items() if option in names]
            where = Setting("method", others[0]) if others else "another model"
            raise UsageError(
                (Setting(option), " does not apply to ", _by_method(recipe)),
                code="inapplicable-option",
                advice=("it belongs to ", where),
            )


def _by_method(recipe: Recipe) -> Wording:
    return (f"{recipe.model} by ", Setting("method", recipe.method))


def _any_of(option: str, values: Sequence[str]) -> Wording:
    """The option with its first value, then the other values."""
    return joined([Setting(option, values[0]), *values[1:]], " or ")
