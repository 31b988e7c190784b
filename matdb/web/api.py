"""Read-only routes for life-prediction tools. Each gives the JSON of the command of the same name."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field, create_model

import matdb
from fitting.core.errors import UsageError
from fitting.core.fields import FIELD_DIMENSIONS
from fitting.core.option import Option, declared_in
from matdb.common.lists import numbers
from matdb.common.load_keywords import PredictKeywords
from matdb.common.units import tidy_unit
from matdb.results.fit import Fit, shown_document
from matdb.web import limits
from matdb.web.bench import Bench, ForCaller, identity
from matdb.web.shared_fit import Answer
from reports.export import FORMATS, format_named

Document = dict[str, Any]
Name = Annotated[str, Path(description="A stored or bundled fit: NAME, NAME@2 or NAME@released.")]
_LONGEST_VALUE = 500
_MEDIA = {".json": "application/json", ".xml": "application/xml", ".csv": "text/csv"}


class Failure(BaseModel):
    error: str
    code: str = Field(description="What kind of problem it is. Codes are stable.")


def _refuse_repeats(request: Request) -> None:
    """Only the last would be read."""
    for name in request.query_params:
        if len(request.query_params.getlist(name)) > 1:
            raise UsageError(
                f"give {name} once",
                code="conflicting-options",
                advice="the values of a list are parted by commas",
            )


router = APIRouter(
    prefix="/api/fits",
    dependencies=[Depends(_refuse_repeats)],
    responses={
        400: {"model": Failure, "description": "An option is unknown or out of range."},
        404: {"model": Failure, "description": "There is no such fit."},
        422: {"model": Failure, "description": "The fit cannot give what was asked."},
        429: {"model": Failure, "description": "The server is full: see Retry-After."},
        503: {"model": Failure, "description": "The server is stopping, or out of memory."},
    },
)


def _text(description: str) -> Any:
    return Field(None, description=description, max_length=_LONGEST_VALUE)


class Options(BaseModel):
    """A mistyped option must not pass for the median."""

    model_config = ConfigDict(extra="forbid")

    def stated(self, *others: str) -> Document:
        return self.model_dump(exclude_none=True, exclude={"unit", *others})


class Filters(Options):
    search: str | None = _text("Words to look for.")
    material: str | None = _text("7075-T6")
    model: str | None = _text("walker")
    kt: str | None = _text("2.6, or a range: 2..3")


class InUnit(Options):
    unit: str | None = _text("Stress unit for the results: MPa, ksi...")


class AtLevel(InUnit):
    reliability: str | None = _text("Share that survives: 0.9 or 90%.")
    confidence: str | None = _text("One-sided confidence: 0.95 or 95%.")


def _load_field(name: str, option: Option) -> Any:
    """Its type and its description, as pydantic takes them. What may have a unit is text."""
    if FIELD_DIMENSIONS.get(name) in ("plain", "cycles"):
        return float | None, Field(None, description=option.help)
    return str | None, _text(option.help)


_LOAD_FIELDS = {
    name: _load_field(name, each) for name, each in declared_in(PredictKeywords).items()
}
_StatedLoad: Any = create_model("StatedLoad", __base__=AtLevel, **_LOAD_FIELDS)


class Load(_StatedLoad):  # type: ignore[misc]
    band: str | None = _text("confidence, prediction or whole-curve.")


class Grid(AtLevel):
    cycles: str | None = _text("Lives, parted by commas: 1e4,1e5.")
    stress_ratio: str | None = _text("Stress ratios, parted by commas: -1,0.")

    def stated(self, *others: str) -> Document:
        found = super().stated(*others)
        return found | {
            n: limits.bounded(numbers([found[n]], n), n)
            for n in ("cycles", "stress_ratio")
            if n in found
        }


class Handover(Grid):
    cycles: str | None = _text("The shortest and longest life to cover: 1e3,1e7.")
    card: str | None = _text("sn, table, mmpds or en.")
    material_id: int | None = Field(None, description="The solver's material number.")
    as_json: bool = Field(
        False, alias="json", description="The file inside JSON, with its warnings and error."
    )


@dataclass
class NamedFit:
    name: Name
    bench: Bench
    calculation: ForCaller

    def answer(self, unit: str | None, work: Callable[[Fit], Answer], *, heavy: bool) -> Answer:
        """Work that is not known to be `heavy` counts against the limit only if it proves slow."""
        with self.calculation as calculation:
            found = self.bench.fit(self.name)
            if heavy:
                calculation.count()
            return self.bench.answer(
                identity(found), found, lambda fit: work(fit.to(unit)), calculation
            )


Named = Annotated[NamedFit, Depends()]


@router.get("", summary="The stored and bundled fits")
def fits(bench: Bench, filters: Annotated[Filters, Query()]) -> Document:
    return {"fits": matdb.catalogue(db=bench.db, **filters.stated())["fits"]}


@router.get("/{name}", summary="One fit, with its specimens and recipe")
def show(named: Named, asked: Annotated[InUnit, Query()]) -> Document:
    return named.answer(asked.unit, shown_document, heavy=False)


@router.get(
    "/{name}/predict", summary="Life from a load, or load from a life; by default the median"
)
def predict(named: Named, asked: Annotated[Load, Query()]) -> Document:
    bounded = asked.confidence is not None or asked.band is not None
    return named.answer(
        asked.unit, lambda fit: fit.predict(**asked.stated()).to_dict(), heavy=bounded
    )


@router.get(
    "/{name}/allowables",
    summary="Allowables; by default at a release's level, or 90% reliability and 95% confidence",
)
def allowables(named: Named, asked: Annotated[Grid, Query()]) -> Document:
    return named.answer(
        asked.unit, lambda fit: fit.allowables(**asked.stated()).to_dict(), heavy=True
    )


@router.get(
    "/{name}/export/{format}", summary="The file for a life-prediction tool; by default the median"
)
def export(
    named: Named,
    format: Annotated[str, Path(description=", ".join(FORMATS))],
    asked: Annotated[Handover, Query()],
) -> Response:
    def write(fit: Fit) -> Response:
        media_type = _MEDIA.get(format_named(format).suffix, "text/plain")
        written = fit.export(format, **asked.stated("as_json"))
        document = written.to_dict()
        if asked.as_json:
            return JSONResponse(document)
        codes = dict.fromkeys(note.code for note in written.warnings)
        # Two of the formats have nowhere to say these.
        headers = {
            "Matdb-Unit": _for_header(tidy_unit(document["unit"])),
            "Matdb-Largest-Life-Error": f"{written.largest_life_error:.4g}",
            "Matdb-Warnings": ",".join(map(_for_header, codes)),
        }
        return Response(written.text, media_type=media_type, headers=headers)

    return named.answer(asked.unit, write, heavy=True)


def _for_header(text: str) -> str:
    """Printable ASCII: 'N/mm²' is 'N/mm2', and what has no such form is percent-encoded."""
    plain = unicodedata.normalize("NFKC", text).replace("μ", "u")
    return quote(plain.strip(), safe="/*^ ", errors="replace")
