"""What a format is: a function from a request to a draft of the file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from fitting.approximation.target import Mismatch, Span, Target
from fitting.core.caching import cached_property
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.curves.base import Curve
from fitting.fits.allowables import default_ratios
from fitting.fits.carried import Carried
from fitting.fits.companions import cyclic_curve
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from fitting.models.strain_life.curves import StrainLife

# Labels and text, which may be a user's.
Header = Sequence[tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Request:
    """`unit_sizes` has the size in MPa of the fit's unit, and of those that formats insist on."""

    fit: FitResult
    level: Level
    ratios: Sequence[float] | None
    cycles: Span | None
    card: str | None
    material_id: int
    unit_sizes: Mapping[str, float]
    given_name: str | None = None

    @property
    def by_stress(self) -> bool:
        return self.fit.life_curve.load_dimension == "stress"

    @property
    def name(self) -> str:
        """What the other tool calls the material."""
        source, standing = self.fit.source, self.fit.standing
        name = standing.address if standing else self.fit.conditions.get("material", source.name)
        name = self.given_name or name
        return f"SYNTHETIC {name}" if source.synthetic else name

    @property
    def carried(self) -> Mapping[str, Carried[Curve]]:
        """The curves that go with this one, among them the cyclic curve that a card would hold."""
        if isinstance(self.fit.curve, StrainLife):
            return {"cyclic": cyclic_curve(self.fit), **self.fit.companions}
        return self.fit.companions

    def factor_to(self, unit: str) -> float:
        return self.unit_sizes[self.fit.stress_unit] / self.unit_sizes[unit]

    def unit_among(self, units: Sequence[str], tool: str) -> str:
        """The tool's own name for the fit's unit."""
        for unit in units:
            if abs(self.factor_to(unit) - 1) < 1e-9:
                return unit
        raise FitError(
            f"{tool} takes {', '.join(units)}, and not {self.fit.stress_unit}",
            code="cannot-export",
            advice=("give ", Setting("unit", units[0])),
        )

    def at(self, ratio: float) -> Target:
        return Target(self.fit, self.level, ratio, self.cycles)

    @cached_property
    def target(self) -> Target:
        """For a file that holds one curve: by default the fully reversed one."""
        if self.ratios is not None and len(self.ratios) > 1:
            raise UsageError(
                "this format holds a curve at one stress ratio",
                code="cannot-export",
                advice="export each to a file of its own",
            )
        return self.at(self.ratios[0] if self.ratios else self.fit.life_curve.reference_ratio)

    @property
    def targets(self) -> list[Target]:
        """For a file that holds several: by default those that were tested."""
        return [self.at(ratio) for ratio in sorted(set(self.ratios or default_ratios(self.fit)))]

    def need_stress(self, tool: str) -> None:
        if not self.by_stress:
            raise FitError(
                f"{tool} takes a stress-life curve, and this one gives life from {self.fit.life_curve.load}",
                code="cannot-export",
            )


@dataclass(frozen=True, eq=False)
class Draft:
    """`render` gives the file's text, with the header as comments if the format has them.

    `mismatches` has one entry for each stress ratio.
    """

    card: str
    convention: str
    mismatches: Mapping[float, Mismatch]
    render: Callable[[Header], str]
    notes: Sequence[Note] = ()
    unit: str | None = None


@dataclass(frozen=True)
class Format:
    draft: Callable[[Request], Draft]
    suffix: str
    cards: tuple[str, ...] = ()
    has_material_id: bool = False
    # Solvers read a curve as one of normal stress, whatever it was fitted to.
    takes_any_load: bool = False


def ratio_unsaid(target: Target, tool: str) -> list[Note]:
    """For a format with no field for R."""
    message = (
        f"This curve is for R = {target.ratio:g}, which {tool} cannot be told. It holds only at that ratio, "
        "with mean-stress correction switched off: otherwise mean stress will count twice."
    )
    return (
        mean_stress_unsaid(target.fit)
        if target.ratio == -1
        else [Note("ratio-not-in-file", message)]
    )


def mean_stress_unsaid(fit: FitResult) -> list[Note]:
    """For a file with one curve."""
    message = "The fit's own mean-stress rule is not in this file; at other stress ratios the tool will use its own."
    return [Note("mean-stress-not-in-file", message)] if fit.life_curve.only_ratio is None else []
