"""The registry of models. Each line names a module here that defines `MODEL`."""

from importlib import import_module
from typing import TYPE_CHECKING

from fitting.errors import UsageError

if TYPE_CHECKING:
    from fitting.models.base import Model

MODELS = (
    "basquin",
    "walker",
    "walker-two-segment",
)


def model_named(name: str) -> "Model":
    if name not in MODELS:
        raise UsageError(f"there is no model {name!r}; choose from {', '.join(MODELS)}")
    model: Model = import_module(f"{__name__}.{name.replace('-', '_')}").MODEL
    return model
