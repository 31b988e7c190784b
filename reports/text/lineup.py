"""Several fits side by side: what tells each from the others, and their warnings together."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fitting.core.notes import Note
from fitting.fits.result import FitResult

_MOST_NAMED = 4


@dataclass(frozen=True, eq=False)
class Member:
    """`columns` are its conditions and group. No other fit of its lineup has its `label`."""

    fit: FitResult
    label: str
    columns: Mapping[str, str]


class NotGiven(NamedTuple):
    label: str
    columns: Mapping[str, str]
    reason: Note

    def to_dict(self) -> dict[str, object]:
        return {"label": self.label, "conditions": dict(self.columns), **self.reason.to_dict()}


def lined_up(fits: Sequence[FitResult], columns: Sequence[Mapping[str, str]]) -> list[Member]:
    """Each is labelled by the columns that differ, and by its name too if they are not enough."""
    differing = varying(columns)
    labels = [
        label_of({name: own[name] for name in differing if name in own} or fit.group)
        for fit, own in zip(fits, columns, strict=True)
    ]
    if not _distinct(labels):
        labels = [
            ", ".join(filter(None, [_name(fit), label]))
            for fit, label in zip(fits, labels, strict=True)
        ]
    if not _distinct(labels):
        labels = [f"{number}. {label}" for number, label in enumerate(labels, 1)]
    return [Member(*each) for each in zip(fits, labels, columns, strict=True)]


def label_of(columns: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in columns.items())


def names_in(columns: Iterable[Mapping[str, str]]) -> list[str]:
    return list(dict.fromkeys(name for own in columns for name in own))


def varying(columns: Sequence[Mapping[str, str]]) -> list[str]:
    return [name for name in names_in(columns) if len({own.get(name) for own in columns}) > 1]


def merged_notes(notes: Mapping[str, Collection[Note]]) -> list[Note]:
    """From each label's warnings: every one once, after the fits that it is about."""
    owners: dict[Note, list[str]] = {}
    for label, own in notes.items():
        for note in dict.fromkeys(own):
            owners.setdefault(note, []).append(label)
    return [
        note if len(labels) == len(notes) else note.within(f"{'; '.join(labels)}: ")
        for note, labels in owners.items()
    ]


def subject_of(members: Sequence[Member]) -> str:
    """The models and the tables behind them."""
    models = _listed(each.fit.recipe.model for each in members)
    synthetic = any(each.fit.source.synthetic for each in members)
    mark = " (SYNTHETIC data, not measurements)" if synthetic else ""
    return f"{models}: {_listed(each.fit.source.name for each in members)}{mark}"


def _listed(names: Iterable[str]) -> str:
    found = list(dict.fromkeys(names))
    more = f" and {len(found) - _MOST_NAMED:,} more" if len(found) > _MOST_NAMED else ""
    return ", ".join(found[:_MOST_NAMED]) + more


def _name(fit: FitResult) -> str:
    if fit.standing is not None:
        return fit.standing.address
    chosen = f", where {fit.recipe.where}" if fit.recipe.where and not fit.group else ""
    return f"{fit.recipe.model}: {fit.source.name}{chosen}"


def _distinct(labels: Sequence[str]) -> bool:
    return all(labels) and len(set(labels)) == len(labels)
