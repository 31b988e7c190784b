"""Several problems of one file, told at once."""

from collections.abc import Sequence

from fitting.core.errors import DataError
from fitting.core.wording import joined


def together(errors: Sequence[DataError]) -> DataError:
    """Every statement, then each piece of advice once. The code is that of the first."""
    advice = dict.fromkeys(error.advised for error in errors if error.advised)
    return DataError(
        joined([error.stated for error in errors], "; "),
        code=errors[0].code,
        advice=joined(advice, "; "),
    )
