"""The keywords that state a load, or the life at which one is wanted."""

from collections.abc import Sequence
from typing import Annotated, Any, Protocol, TypeAlias, TypedDict

from fitting.core.option import Option
from matdb.common.table_keywords import Amount


class ArrayLike(Protocol):
    """A numpy array or a pandas Series, described here so that neither need be imported."""

    def __array__(self) -> Any: ...


# One value, or several.
Amounts: TypeAlias = Amount | Sequence[Amount] | ArrayLike
_Amounts: TypeAlias = Amounts | None


class CycleKeywords(TypedDict, total=False):
    """A cycle of stress, strain or another load, as a life curve takes it."""

    stress_max: Annotated[_Amounts, Option('Maximum stress: "40 ksi".', "Q")]
    stress_min: Annotated[_Amounts, Option("Minimum stress.", "Q")]
    stress_amplitude: Annotated[_Amounts, Option("Half the range.", "Q")]
    stress_range: Annotated[_Amounts, Option("Maximum less minimum.", "Q")]
    stress_mean: Annotated[_Amounts, Option("Mean stress.", "Q")]
    stress_ratio: Annotated[_Amounts, Option("Minimum over maximum.", "R")]
    load_max: Annotated[_Amounts, Option('Maximum of a force, torque or other load: "8 kN".', "Q")]
    load_min: Annotated[_Amounts, Option("Its minimum.", "Q")]
    load_amplitude: Annotated[_Amounts, Option("Half its range.", "Q")]
    load_range: Annotated[_Amounts, Option("Its maximum less its minimum.", "Q")]
    load_mean: Annotated[_Amounts, Option("Its mean.", "Q")]
    strain_amplitude: Annotated[_Amounts, Option("As 0.004 or 0.4%.", "X")]
    strain_range: Annotated[_Amounts, Option("Twice the amplitude.", "X")]
    plastic_strain_amplitude: Annotated[
        _Amounts, Option("For a fit of the plastic branch alone.", "X")
    ]


class RuleKeywords(TypedDict, total=False):
    """A mean-stress rule in place of the fit's own, and the constant that it needs."""

    mean_stress_rule: Annotated[
        str | None,
        Option("goodman, gerber, morrow, swt, walker or none (default: the fit's own).", "RULE"),
    ]
    gamma: Annotated[float | None, Option("Walker's exponent, for that rule.", "X")]
    ultimate: Annotated[
        Amount | None, Option("Ultimate strength, for a rule (default: the fit's).", "Q")
    ]
    true_fracture_strength: Annotated[
        Amount | None, Option("From a tension test, for morrow (default: the fit's).", "Q")
    ]


class RuledCycleKeywords(CycleKeywords, RuleKeywords, total=False):
    """What a life is found from."""


class PredictKeywords(RuledCycleKeywords, total=False):
    """Everything that a prediction may start from."""

    cycles: Annotated[_Amounts, Option("Life, to find the load.", "N")]
    frequency: Annotated[_Amounts, Option('For a fit of the frequency model: "5 Hz".', "Q")]
