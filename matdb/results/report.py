"""Writes the report on a fit, in the format that its file's extension names."""

from collections.abc import Sequence
from pathlib import Path

from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from matdb.common.files import PathLike, check_output, write_file
from matdb.results.figure import main_figure
from matdb.results.rankings import LifeComparison, inside_comparison
from reports.documents.by_suffix import DOCUMENT_SUFFIXES, document
from reports.documents.content import fit_dossier
from reports.studies.against_tests import life_error_charts, life_error_subject
from reports.text.fit import figure_subject


def write_report(
    fit: FitResult,
    path: PathLike,
    level: Level,
    against: LifeComparison | None,
    inputs: Sequence[Path],
) -> Path:
    tests, tested = (None, ()) if against is None else inside_comparison(against)
    suffix = check_output(path, [*DOCUMENT_SUFFIXES, ".png", ".svg"], [*inputs, *tested])
    if suffix in DOCUMENT_SUFFIXES:
        return write_file(path, document(fit_dossier(fit, level, against=tests), suffix))
    from reports.charts.draw import image

    if tests is None:
        return write_file(path, image(main_figure(fit, level), figure_subject(fit), suffix[1:]))
    chart = life_error_charts(tests)[0]
    return write_file(path, image(chart, life_error_subject(tests), suffix[1:]))
