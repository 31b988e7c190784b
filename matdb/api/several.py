"""Allowables, a report and exports for several fits at once."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fitting.core.chart import Chart
from fitting.core.errors import MatdbError, UsageError
from fitting.core.notes import Note
from fitting.fits.predict_life import MEDIAN
from matdb.common.arguments import Share, listed
from matdb.common.files import PathLike, check_output, write_file
from matdb.common.load_keywords import Amounts
from matdb.common.units import COUNT, PLAIN
from matdb.results.combined_allowables import CombinedAllowables, combine, in_one_unit
from matdb.results.design_level import USUAL_CONFIDENCE, USUAL_RELIABILITY, level_for
from matdb.results.exports import Exports, export_each, nothing_given
from matdb.results.several import Fits, Several, open_several
from reports.charts.overlay import overlay
from reports.charts.traces import MOST_SERIES
from reports.documents.by_suffix import DOCUMENT_SUFFIXES
from reports.documents.several import report_document
from reports.text.lineup import Member, NotGiven, merged_notes, subject_of


class Reported(NamedTuple):
    path: Path
    warnings: list[Note]
    not_given: Sequence[NotGiven] = ()


def allowables(
    fits: Fits,
    cycles: Amounts | None = None,
    stress_ratio: Amounts | None = None,
    *,
    reliability: Share = USUAL_RELIABILITY,
    confidence: Share = USUAL_CONFIDENCE,
    unit: str | None = None,
    db: PathLike | None = None,
) -> CombinedAllowables:
    """One table of allowables for several fits, with their conditions as columns.

    Released fits answer from their records, and the level of the first is the default.

    Args:
        fits: What `fit_by` returns, a file of groups, or a list of fits, files and stored names.
        cycles: The lives; by default, a range of those tested in any of the fits.
        stress_ratio: The ratios; by default, each fit's tested ones.
        reliability: The share of parts that survive, as 0.9 or "90%".
        confidence: The one-sided confidence of each bound.
        unit: The unit of stress; by default, the first fit's.
        db: The store that holds fits which are named.

    Returns:
        `CombinedAllowables`. A fit that can give none is in its `not_given`, with the reason.

    Example:
        >>> fits = matdb.fit_by("smith-1966-unnotched", "basquin", "stress_ratio", resamples=200)
        >>> "stress_max [MPa]" in matdb.allowables(fits, [1e3, 1e4], unit="MPa").to_frame()
        True
    """
    if confidence is None:
        raise UsageError("an allowable needs a confidence", code="missing-option")
    several = in_one_unit(open_several(fits, db), unit)
    level = level_for(reliability, confidence, *(each.fit for each in several.members))
    lives, ratios = listed(cycles, COUNT, "cycles"), listed(stress_ratio, PLAIN, "stress_ratio")
    combined = combine(several, level, lives, ratios)
    if not combined.given:
        raise nothing_given("given allowables", combined.not_given)
    return CombinedAllowables(combined, several.paths)


def report(
    fits: Fits,
    path: PathLike,
    *,
    reliability: Share = USUAL_RELIABILITY,
    confidence: Share = USUAL_CONFIDENCE,
    unit: str | None = None,
    db: PathLike | None = None,
) -> Path:
    """Write one document on several fits: a summary across their conditions, then each in turn.

    Args:
        fits: What `fit_by` returns, a file of groups, or a list of fits, files and stored names.
        path: Its extension chooses: .html, .pdf, .xlsx, .md or .csv; .png and .svg give the
            overlay alone.
        reliability: The share of parts that survive, for the allowables.
        confidence: The one-sided confidence of the allowables.
        unit: The unit of stress; by default, the first fit's.
        db: The store that holds fits which are named.

    Returns:
        The path that was written.

    Example:
        >>> matdb.report(["mil-hdbk-5j-7075-t6-sheet", "dowling-7075-t6511"], "both.md").name
        'both.md'
    """
    return write_report(open_several(fits, db), path, reliability, confidence, unit).path


def export(
    fits: Fits,
    to: str,
    path: PathLike,
    *,
    reliability: Share = 0.5,
    confidence: Share | None = None,
    stress_ratio: Amounts | None = None,
    cycles: Amounts | None = None,
    card: str | None = None,
    material_id: int | None = None,
    unit: str | None = None,
    db: PathLike | None = None,
) -> Exports:
    """Write one file for each of several fits, named after its conditions; see docs/exports.md.

    Args:
        fits: What `fit_by` returns, a file of groups, or a list of fits, files and stored names.
        to: The format, such as "nastran", "pylife" or "csv".
        path: A folder; or a name such as "cards/alloy.bdf", to which each file adds its own.
        reliability: The share of parts that survive, for a design curve.
        confidence: The one-sided confidence of a design curve.
        stress_ratio: One ratio, or several if the format holds them.
        cycles: The shortest and the longest life that each must cover.
        card: Which card, where the format has several.
        material_id: The first fit's number in the solver's model. The others count on from it.
        unit: The unit of stress; by default, the first fit's.
        db: The store that holds fits which are named.

    Returns:
        `Exports`. A fit that the format cannot hold is in its `not_given`, with the reason.

    Example:
        >>> found = matdb.export(["mil-hdbk-5j-7075-t6-sheet", "dowling-7075-t6511"], "csv", "out")
        >>> [path.suffix for path in found.paths]
        ['.csv', '.csv']
    """
    return export_each(
        in_one_unit(open_several(fits, db), unit),
        to,
        path,
        material_id,
        reliability=reliability,
        confidence=confidence,
        stress_ratio=stress_ratio,
        cycles=cycles,
        card=card,
    )


def write_report(
    several: Several,
    path: PathLike,
    reliability: Share = USUAL_RELIABILITY,
    confidence: Share = USUAL_CONFIDENCE,
    unit: str | None = None,
) -> Reported:
    suffix = check_output(path, [*DOCUMENT_SUFFIXES, ".png", ".svg"], several.paths)
    several = in_one_unit(several, unit)
    members = several.members
    level = level_for(reliability, confidence, *(each.fit for each in members))
    warnings = merged_notes({each.label: each.fit.findings.warnings for each in members})
    if suffix not in DOCUMENT_SUFFIXES:
        from reports.charts.draw import image

        figure = image(_overlay(members), subject_of(members), suffix[1:])
        return Reported(write_file(path, figure), warnings)
    combined = combine(several, level, None, None)
    content = report_document(combined, members, _overlays(members), suffix)
    return Reported(write_file(path, content), warnings, combined.not_given)


def _overlay(members: list[Member]) -> Chart:
    fits, labels = [each.fit for each in members], [each.label for each in members]
    return overlay(fits, MEDIAN, None, labels, as_tested=True)


def _overlays(members: list[Member]) -> list[Chart]:
    """As many as it takes for each to have one kind of load, and curves that can be told apart."""
    by_load: dict[tuple[str, str], list[Member]] = {}
    for member in members:
        if member.fit.curve.gives_life and _can_be_drawn(member):
            load = member.fit.load.name, member.fit.life_curve.load
            by_load.setdefault(load, []).append(member)
    return [
        _overlay(alike[at : at + MOST_SERIES])
        for alike in by_load.values()
        for at in range(0, len(alike), MOST_SERIES)
    ]


def _can_be_drawn(member: Member) -> bool:
    """One that cannot says why in its own part of the document."""
    try:
        _overlay([member])
    except MatdbError:
        return False
    return True
