"""Many fits of one table, a line for each, and what is said of them with repeats merged."""

from collections.abc import Iterable, Mapping, Sequence

from fitting.core.notes import Note, count
from fitting.fits.result import FitResult
from reports.layout.blocks import Block, Table
from reports.layout.numbers import significant

# The columns that part a table, with one group's values.
Values = Mapping[str, str]
# Up to this many groups, each fit and each warning is printed in full.
FEW_GROUPS = 6
_DIGITS = 4


def group_name(group: Values) -> str:
    return named_groups([group])


def named_groups(groups: Sequence[Values], most: int | None = None) -> str:
    """As 'lot = A; B', or as 'Temp = 70, Kt = 1; Temp = 70, Kt = 3'."""
    shown = groups[:most]
    if len(shown[0]) == 1:
        (column,) = shown[0]
        text = f"{column} = {'; '.join(_value(each[column]) for each in shown)}"
    else:
        text = "; ".join(
            ", ".join(f"{column} = {_value(value)}" for column, value in each.items()) or "all rows"
            for each in shown
        )
    more = len(groups) - len(shown)
    return f"{text} and {more:,} more" if more else text


def groups_blocks(
    by: Sequence[str], fits: Sequence[FitResult], not_fitted: Sequence[Values]
) -> list[Block]:
    outcome = f"{count(len(fits), 'group')} fitted"
    outcome += f"; {len(not_fitted):,} not fitted." if not_fitted else "."
    if not fits:
        return [outcome]
    constants = [_constants(fit) for fit in fits]
    headers = list(constants[0])
    cells = [list(each.values()) for each in constants]
    are_alike = all(list(each) == headers for each in constants)
    if not are_alike:
        headers = ["Constants"]
        cells = [["; ".join(f"{n} {v}" for n, v in each.items())] for each in constants]
    rows = [
        [
            *map(_value, fit.group.values()),
            fit.recipe.model,
            *(f"{fit.counts[key]:,}" for key in ("failed", "censored", "excluded")),
            *own,
            ", ".join(dict.fromkeys(note.code for note in fit.findings.warnings)),
        ]
        for fit, own in zip(fits, cells, strict=True)
    ]
    blanks = [""] * (len(headers) + 4)
    rows += [[*map(_value, group.values()), "not fitted", *blanks] for group in not_fitted]
    headers = [*by, "Model", "Failed", "Censored", "Left out", *headers, "Warnings"]
    last = len(headers) - 1
    return [
        Table(headers, rows, (*range(len(by) + 1), last if are_alike else last - 1, last)),
        outcome,
    ]


def merged_warnings(fits: Sequence[FitResult]) -> list[Note]:
    """Each names its groups. Among many groups, one warning stands for all that have its code."""
    are_few = len(fits) <= FEW_GROUPS
    alike: dict[Note | str, list[tuple[FitResult, Note]]] = {}
    for fit in fits:
        for note in fit.findings.warnings:
            alike.setdefault(note if are_few else note.code, []).append((fit, note))
    return [note for each in alike.values() for note in _merged(each, len(fits))]


def _merged(found: Sequence[tuple[FitResult, Note]], total: int) -> Iterable[Note]:
    having: dict[Note, list[Values]] = {}
    for fit, note in found:
        having.setdefault(note, []).append(fit.group)
    groups = [fit.group for fit in dict.fromkeys(fit for fit, _ in found)]
    if (
        len(having) > 1
        and len(groups) > FEW_GROUPS
        and all(len(g) < total for g in having.values())
    ):
        first, note = found[0]
        lead = f"{count(len(groups), 'group')} have the warning {note.code}"
        return [note.within(f"{lead}, as for {group_name(first.group)}: ")]
    everywhere = [note for note, own in having.items() if len(own) == total > 1]
    if not everywhere:
        return [note.within(f"{named_groups(own, FEW_GROUPS)}: ") for note, own in having.items()]
    rest = [each for each in found if each[1] not in everywhere]
    return [*(note.within("Every group: ") for note in everywhere), *_merged(rest, total)]


def _constants(fit: FitResult) -> dict[str, str]:
    found = {}
    for name, value in fit.curve.constants.items():
        constant = fit.curve.glossary[name]
        unit = constant.unit_given(fit.stress_unit) if constant.dimension == "stress" else ""
        found[f"{name} [{unit}]" if unit else name] = significant(value, _DIGITS)
    return found


def _value(text: str) -> str:
    return text or "(blank)"
