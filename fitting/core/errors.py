"""The errors that bad input raises. Anything else is a fault of ours."""

import copy
from typing import Self

from fitting.core.wording import PYTHON, Setting, Spelling, Wording, settings_in


class MatdbError(ValueError):
    """Something that the user can put right.

    Attributes:
        code: What kind of problem it is. Codes are stable, so programs may test them.
        statement: What is wrong.
        advice: What to do about it; empty if there is nothing to suggest.

    Example:
        >>> try:
        ...     matdb.fit("smith-1966-unnotched", "no-such-model")
        ... except matdb.MatdbError as error:
        ...     print(error.code)
        unknown-choice
    """

    def __init__(
        self, statement: Wording = "", *, code: str = "other", advice: Wording = ""
    ) -> None:
        super().__init__(PYTHON.message(statement, advice))
        self.code, self.stated, self.advised = code, statement, advice

    @property
    def statement(self) -> str:
        """What is wrong."""
        return PYTHON.text(self.stated)

    @property
    def advice(self) -> str:
        """What to do about it."""
        return PYTHON.text(self.advised)

    @property
    def settings(self) -> list[Setting]:
        """The options that it names."""
        return settings_in(self.stated, self.advised)

    def spelled(self, spelling: Spelling) -> str:
        """The whole message, as one place spells it."""
        return spelling.message(self.stated, self.advised)

    def within(self, before: Wording = "", after: Wording = "") -> Self:
        """The same error, with words around its statement."""
        other = copy.copy(self)
        other.stated = (before, self.stated, after)
        other.args = (other.spelled(PYTHON),)
        return other


class DataError(MatdbError):
    """A table, file or value cannot be read as it stands. See `MatdbError`."""


class FitError(MatdbError):
    """The data cannot support the fit, prediction or bound that was asked for. See `MatdbError`."""


class UsageError(MatdbError):
    """An option is unknown, out of range or at odds with another. See `MatdbError`."""
