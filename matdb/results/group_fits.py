"""The fits of a table's groups, as one result."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fitting.core.errors import MatdbError
from fitting.core.notes import Note
from fitting.core.wording import TERMINAL
from fitting.fits.json_format import GROUP_FORMAT
from fitting.fits.result import FitResult
from matdb.common.files import PathLike, as_json, check_output, write_file
from matdb.results.fit import Fit, core_of
from matdb.results.frames import Row, frame_of
from reports.layout.terminal import plain_text
from reports.text.groups import groups_blocks, merged_warnings

if TYPE_CHECKING:
    import pandas as pd

# A group's value of the one column that parts the table, or its values of several.
Key: TypeAlias = float | str | tuple[float | str, ...]


class GroupFits(dict[Key, Fit]):
    """A dictionary of each group's value, or tuple of values, with its fit. It prints as a table.

    Attributes:
        by: The columns that part the table.
        not_fitted: Each group that has no fit, with the `MatdbError` that says why.

    Example:
        >>> fits = matdb.fit_by("smith-1965-joints", "basquin", "configuration", keep_going=True)
        >>> "double-shear riveted joint" in fits.not_fitted
        True
    """

    def __init__(
        self,
        fits: Mapping[Key, Fit] | Sequence[tuple[Key, Fit]] = (),
        by: Sequence[str] = (),
        not_fitted: Mapping[Key, MatdbError] | None = None,
        inputs: Sequence[Path] = (),
    ) -> None:
        super().__init__(fits)
        self.by, self.not_fitted, self._inputs = list(by), dict(not_fitted or {}), inputs

    def __str__(self) -> str:
        missing = [named_values(self.by, key) for key in self.not_fitted]
        return plain_text(groups_blocks(self.by, self._cores(), missing))

    @property
    def warnings(self) -> list[Note]:
        """Those of all the fits, each naming its groups. Among many groups, like ones are merged."""
        return merged_warnings(self._cores())

    def to_dict(self) -> dict[str, Any]:
        """The fits as plain data.

        Returns:
            What `fit --by` prints with `--json`.

        Example:
            >>> fits = matdb.fit_by(
            ...     "smith-1966-unnotched", "basquin", "stress_ratio", where="stress_ratio < 0"
            ... )
            >>> fits.to_dict()["by"]
            'stress_ratio'
        """
        return groups_document(self, Fit.to_dict)

    def to_frame(self) -> "pd.DataFrame":
        """The constants, with one row for each group.

        Returns:
            A DataFrame of the columns in `by`, the `model`, the counts of rows, each constant with
            its unit, and the codes of the `warnings`. A group with no fit has only its `error`.

        Example:
            >>> fits = matdb.fit_by(
            ...     "smith-1966-unnotched", "basquin", "stress_ratio", where="stress_ratio < 0"
            ... )
            >>> len(fits.to_frame()["sigma_f [ksi]"])
            2
        """
        constants = [_constants(fit) for fit in self.values()]
        blank = dict.fromkeys(name for each in constants for name in each)
        rows: list[Row] = [
            {"model": fit.model, **fit.counts, **blank, **own}
            | {"warnings": list(dict.fromkeys(note.code for note in fit.warnings)), "error": None}
            for fit, own in zip(self.values(), constants, strict=True)
        ]
        rows += [{"error": str(error)} for error in self.not_fitted.values()]
        frame = frame_of(rows, self.warnings)
        keys = [_as_tuple(key) for key in (*self, *self.not_fitted)]
        for position, name in enumerate(self.by):
            # The user's column may be called "model", or "b".
            header = f"group_{name}" if name in frame else name
            frame.insert(position, header, [key[position] for key in keys])
        return frame

    def write(self, path: PathLike) -> Path:
        """Write all the fits to one file, as `fit --by` does with `-o`.

        Args:
            path: A .json file.

        Returns:
            The path that was written.

        Example:
            >>> fits = matdb.fit_by(
            ...     "smith-1966-unnotched", "basquin", "stress_ratio", where="stress_ratio < 0"
            ... )
            >>> fits.write("groups.json").name
            'groups.json'
        """
        check_output(path, [".json"], self._inputs)
        return write_file(path, as_json(self.to_dict()))

    def _cores(self) -> list[FitResult]:
        return [core_of(fit) for fit in self.values()]


def key_of(values: Mapping[str, float | str]) -> Key:
    return next(iter(values.values())) if len(values) == 1 else tuple(values.values())


def named_values(by: Sequence[str], key: Key) -> dict[str, str]:
    return {
        name: f"{value:.12g}" if isinstance(value, float) else value
        for name, value in zip(by, _as_tuple(key), strict=True)
    }


def groups_document(fits: GroupFits, document_of: Callable[[Fit], Row]) -> dict[str, Any]:
    """`by` and each `group` are texts for one column, and lists of them for several."""

    def plain(texts: Sequence[str]) -> str | list[str]:
        return texts[0] if len(texts) == 1 else list(texts)

    def group(key: Key) -> dict[str, Any]:
        return {"group": plain(list(named_values(fits.by, key).values()))}

    return {
        "format": GROUP_FORMAT,
        "by": plain(fits.by),
        "fits": [{**document_of(fit), **group(key)} for key, fit in fits.items()],
        "not_fitted": [
            group(key) | {"error": error.spelled(TERMINAL), "code": error.code}
            for key, error in fits.not_fitted.items()
        ],
    }


def _as_tuple(key: Key) -> tuple[float | str, ...]:
    return key if isinstance(key, tuple) else (key,)


def _constants(fit: Fit) -> dict[str, Row]:
    return {name: {"value": p.value, "unit": p.unit} for name, p in fit.parameters.items()}
