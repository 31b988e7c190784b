"""What the catalogue can be searched by. The store keeps an index of the same facets."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from fitting.core.errors import DataError, UsageError
from matdb.common.units import PLAIN, celsius_span, magnitude
from matdb.tables.metadata import QUANTITIES, in_words, squashed, with_alloy_and_temper

# Matched whole, by whole words, and as numbers.
_EXACT = ("kind", "model", "material", "alloy", "temper", "orientation", "loading", "tags")
_WORDED = ("product_form", "surface", "environment", "source")
_NUMERIC = ("kt", "temperature", *QUANTITIES)
_SEARCH = "search"
# A quantity that is asked for in another unit matches within this share.
_ROUNDING = 1e-3


class Span(NamedTuple):
    low: float
    high: float


class Facet(NamedTuple):
    field: str
    text: str
    number: float | None = None


@dataclass(frozen=True)
class Criterion:
    """Met by a facet of this field whose text is `equal`, or holds `part`, or whose number is in `span`."""

    field: str
    equal: str | None = None
    part: str | None = None
    span: Span | None = None

    def met_by(self, facet: Facet) -> bool:
        if facet.field != self.field:
            return False
        if self.span is not None:
            return facet.number is not None and self.span.low <= facet.number <= self.span.high
        return facet.text == self.equal if self.part is None else self.part in facet.text


def facets_of(name: str, about: Mapping[str, Any]) -> list[Facet]:
    """`about` is metadata, with `kind` or `model`."""
    about = with_alloy_and_temper({field: value for field, value in about.items() if value})
    found = []
    for field, value in about.items():
        if field in _EXACT:
            found += [
                Facet(field, text) for text in dict.fromkeys(map(squashed, _listed(field, value)))
            ]
        elif field in _WORDED:
            found.append(Facet(field, _words(value)))
        elif field in _NUMERIC:
            found.append(Facet(field, "", sum(_span(field, value)) / 2))
    searched = [
        name,
        *(in_words(about[f]) for f in (*_EXACT, *_WORDED, "description") if f in about),
    ]
    return [*found, Facet(_SEARCH, " ".join(searched).casefold())]


def about_fit(document: Mapping[str, Any]) -> dict[str, Any]:
    material = {
        key: f"{each['value']!r} {each['unit']}" for key, each in document["material"].items()
    }
    own = {key: document[key] for key in ("kind", "model")}
    return dict(document["source"]["details"] | material | own)


def conditions_in(document: Mapping[str, Any]) -> dict[str, str]:
    """None for a fit that was saved before fits carried them, whose index must stay as it is."""
    return dict(document["source"].get("conditions") or {})


def facets_of_fit(name: str, document: Mapping[str, Any]) -> list[Facet]:
    """A fit of rows that were pooled across a condition is found by each of its values."""
    found = facets_of(name, about_fit(document))
    for field, text in conditions_in(document).items():
        for value in dict.fromkeys([text, *text.split(", ")]):
            try:
                found += [each for each in facets_of("", {field: value}) if each.field != _SEARCH]
            except DataError:
                # Such as a temperature of "hot", or one with no scale, which only words can find.
                continue
        found.append(Facet(_SEARCH, text.casefold()))
    return list(dict.fromkeys(found))


def criteria_of(filters: Mapping[str, Any]) -> list[Criterion]:
    found: list[Criterion] = []
    for name, value in filters.items():
        field = "ultimate_strength" if name == "ultimate" else name
        if field not in (*_EXACT, *_WORDED, *_NUMERIC, _SEARCH):
            raise UsageError(f"the catalogue cannot be filtered by {name!r}", code="unknown-option")
        if value is None:
            continue
        if field in _EXACT:
            found += [Criterion(field, equal=squashed(text)) for text in _listed(field, value)]
        elif field in _WORDED:
            found.append(Criterion(field, part=_words(value)))
        elif field == _SEARCH:
            found += [Criterion(field, part=word) for word in str(value).casefold().split()]
        else:
            found.append(Criterion(field, span=_range(field, value)))
    return found


def all_met(criteria: Iterable[Criterion], facets: list[Facet]) -> bool:
    return all(any(map(criterion.met_by, facets)) for criterion in criteria)


def _listed(field: str, value: object) -> list[str]:
    return in_words(value).split(",") if field == "tags" else [str(value)]


def _words(text: object) -> str:
    return " " + " ".join(re.findall(r"\w+(?:\.\d+)?", str(text).casefold())) + " "


def _span(field: str, value: object) -> Span:
    if field == "temperature":
        return Span(*celsius_span(value))
    size = float(magnitude(value, QUANTITIES.get(field, PLAIN), field))
    return Span(size * (1 - _ROUNDING), size * (1 + _ROUNDING))


def _range(field: str, value: object) -> Span:
    """One value, or 'LOW..HIGH' with either end left open."""
    if not isinstance(value, str) or ".." not in value:
        return _span(field, value)
    low, _, high = (part.strip() for part in value.partition(".."))
    return Span(
        _span(field, low).low if low else -math.inf, _span(field, high).high if high else math.inf
    )
