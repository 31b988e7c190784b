"""The registry of models. Each line gives a name, and the module here that defines its `MODEL`."""

from importlib import import_module
from typing import TYPE_CHECKING

from fitting.core.errors import UsageError
from fitting.core.wording import Command

if TYPE_CHECKING:
    from fitting.models.base import Model

MODELS = {
    "basquin": "stress_life.basquin",
    "walker": "stress_life.walker",
    "walker-two-segment": "stress_life.walker_two_segment",
    "equivalent-stress": "stress_life.equivalent_stress",
    "stussi": "stress_life.stussi",
    "random-fatigue-limit": "stress_life.random_fatigue_limit",
    "staircase": "staircase",
    "coffin-manson": "strain_life.coffin_manson",
    "walker-strain-life": "strain_life.walker_strain_life",
    "universal-slopes": "strain_life.universal_slopes",
    "ramberg-osgood": "strain_life.ramberg_osgood",
    "landgraf": "relaxation.landgraf",
    "frequency": "frequency.model",
}
AUTOMATIC = "auto"
# Rules that give a coffin-manson curve from tensile properties; see `fitting.models.strain_life.from_tensile`.
ESTIMATES = ("universal-slopes", "modified-universal-slopes", "uniform-material-law", "medians")


def model_named(name: str) -> "Model":
    if name not in MODELS:
        if name in ESTIMATES:
            raise UsageError(
                f"{name} is not fitted to specimens",
                code="unknown-choice",
                advice=("use ", Command("estimate")),
            )
        raise UsageError(
            f"there is no model {name!r}",
            code="unknown-choice",
            advice=f"choose from {', '.join(MODELS)}",
        )
    model: Model = import_module(f"{__name__}.{MODELS[name]}").MODEL
    return model


def model_behind(name: str) -> "Model":
    """The model that owns the equation of a saved fit, which may be an estimate."""
    return model_named("coffin-manson" if name in ESTIMATES and name not in MODELS else name)
