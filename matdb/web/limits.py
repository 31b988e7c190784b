"""How much one request may ask for."""

from collections.abc import Sequence

from fitting.core.errors import UsageError
from fitting.core.wording import Setting

UPLOAD_BYTES = 10_000_000
RESAMPLES = 5000
CALCULATIONS = 8
_LISTS = {"cycles": 20, "stress_ratio": 10}


def bounded(values: Sequence[float] | None, name: str) -> Sequence[float] | None:
    if values is not None and len(values) > _LISTS[name]:
        raise UsageError(
            (Setting(name), f" takes at most {_LISTS[name]} values here"), code="too-large"
        )
    return values
