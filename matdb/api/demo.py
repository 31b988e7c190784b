"""The whole job on the bundled data, through the public interface."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fitting.core import progress
from fitting.fits.allowables import DESIGN_LEVEL
from matdb.api.compare import compare, compare_mean_stress_rules
from matdb.api.fit import fit
from matdb.api.load import load_fit
from matdb.api.records import import_data, save_fit
from matdb.api.tensile import basis_values, estimate
from matdb.common.files import PathLike, write_file
from matdb.results.base import blocks_of
from matdb.results.fit import Fit, core_of
from matdb.results.rankings import charts_of
from reports.export import FORMATS, format_named

_TABLE = "table-xiii"


@dataclass(frozen=True)
class Example:
    name: str
    remark: str
    model: str
    data: str = _TABLE
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def link(self) -> tuple[str, str, str]:
        return f"{self.name}.html", self.name, self.remark


_STRAIN, _RELAXATION = "synthetic-7075-t6511", "synthetic-7075-t6511-relaxation"
_TABLE_XIII = (
    Example(
        "best",
        "the model that the comparison chose, with bounds that allow for the three yield lots",
        "auto",
        options={"lot": "yield_lot"},
    ),
    Example("walker", "one straight line for all seven stress ratios", "walker"),
)
# The comparison calibrates every model, so it makes do with fewer resamples than the default.
_COMPARISON_RESAMPLES = 400
_DOWLING = (
    Example(
        "synthetic-cyclic-curve",
        "the cyclic curve, like the paper's Fig. 2",
        "ramberg-osgood",
        f"{_STRAIN}-cyclic",
    ),
    Example(
        "synthetic-strain-life",
        "stress-life and strain-life with mean stress, like Figs. 3 and 4",
        "walker-strain-life",
        _STRAIN,
        {"method": "ols", "fracture_point": True, "resamples": 500},
    ),
    Example(
        "synthetic-relaxation",
        "relaxation of mean stress, like Figs. 11 and 13",
        "landgraf",
        _RELAXATION,
    ),
)


def demo(output: PathLike = "demo-output", *, show: Callable[[object], None] | None = None) -> Path:
    """Write a store, fits, tables and reports for the bundled data into a folder.

    Args:
        output: The folder.
        show: Is called with each result that is worth printing.

    Returns:
        The path of the folder's index.html.

    Example:
        >>> matdb.demo("demo-output", show=print)  # doctest: +SKIP
    """
    from matdb.api.demo_service_page import service_page
    from reports.charts.draw import image
    from reports.charts.life import life_charts
    from reports.documents.html import Cautions, Links, Part, page, picture
    from reports.layout.blocks import Heading

    folder, show = Path(output), show or (lambda result: None)
    store, examples = folder / "demo.db", (*_TABLE_XIII, *_DOWLING)
    # Beside the examples: the comparison, the other studies, and the files.
    steps = len(examples) + 3
    progress.report("Demo", 0, steps)
    import_data("smith-1965-unnotched", _TABLE, db=store, replace=True)
    handbook = load_fit("mil-hdbk-5j-7075-t6-sheet")
    ranking = compare(_TABLE, db=store, beside=[handbook], resamples=_COMPARISON_RESAMPLES)
    progress.report("Demo", 1, steps)
    fits: list[Fit] = []
    for done, example in enumerate(examples, 2):
        fits.append(fit(example.data, example.model, db=store, **example.options))
        save_fit(fits[-1], example.name, db=store, replace=True)
        fits[-1].report(folder / f"{example.name}.html")
        progress.report("Demo", done, steps)
    rules = compare_mean_stress_rules(_STRAIN).write(folder / "synthetic-mean-stress-rules.html")
    manson = estimate("universal-slopes", "smith-1966-tensile", modulus="10300 ksi", unit="ksi")
    estimated = manson.report(
        folder / "universal-slopes.html", against=manson.against("smith-1966-unnotched")
    )
    service = write_file(folder / "predicted-against-tested.html", service_page(fits[0]))
    progress.report("Demo", steps - 1, steps)

    lead = fits[0]
    allowables, basis = lead.allowables(), basis_values("smith-1966-tensile")
    for result in (ranking, lead, allowables, basis):
        show(result)
    chart = life_charts(core_of(lead), DESIGN_LEVEL)[0]
    subject = f"{lead.model}: 7075-T6 sheet, Smith (1965), Table XIII"
    files = [
        (write_file(folder / "curves.png", image(chart, subject, "png")), "the figure above"),
        (lead.write(folder / "fit.json"), "the fit above, with its specimens and recipe"),
        (allowables.write(folder / "allowables.csv"), "the allowables above"),
        (
            allowables.write(folder / "allowables.xlsx"),
            "the same, with constants, specimens and provenance",
        ),
        (lead.report(folder / "data-sheet.pdf"), "the fit above, laid out like a handbook figure"),
        (basis.write(folder / "basis-values.csv"), "A- and B-basis strengths of the 1966 sheet"),
        (store, f"the store; try matdb list --db {store.name}"),
    ]
    parts: list[Part] = [
        "386 axial fatigue tests of unnotched 7075-T6 sheet, from Table XIII of C. R. Smith, "
        "NAEC-ASL-1096 (1965), model-transcribed.",
        *blocks_of(ranking),
        picture(charts_of(ranking)[0], subject.partition(": ")[2]),
        Links([each.link for each in _TABLE_XIII]),
        picture(chart, subject),
        *blocks_of(allowables),
        Cautions(lead.warnings),
        Heading("Strain-life and relaxation, on SYNTHETIC data"),
        "Dowling, Arcari, Calhoun and Moore print constants but no specimens. These tables were "
        "generated from their constants for 7075-T6511, and are not measurements.",
        Links(
            [
                *(each.link for each in _DOWLING),
                (rules.name, rules.stem, "mean-stress rules ranked, like Figs. 5 to 10"),
            ]
        ),
        Heading("An estimate from tensile properties"),
        Links([(estimated.name, estimated.stem, "Manson's estimate, over Smith's tests of 1966")]),
        Heading("Life in service"),
        Links(
            [
                (
                    service.name,
                    service.stem,
                    "Smith's methods and notch-root strain, against his tests",
                )
            ]
        ),
        Heading("For life-prediction tools"),
        "No commercial solver has loaded these files.",
        Links(_solver_files(folder, fits[1], lead, load_fit("dowling-7075-t6511"))),
        Heading("Files"),
        Links([(path.name, path.name, remark) for path, remark in files]),
    ]
    index = write_file(folder / "index.html", page("matdb demo", parts))
    progress.report("Demo", steps, steps)
    return index


def _solver_files(
    folder: Path, straight: Fit, curved: Fit, by_strain: Fit
) -> list[tuple[str, str, str]]:
    """Each format gets a curve that suits it: lines where it holds only lines."""
    links = []
    for to in FORMATS:
        chosen = {
            "sae": by_strain,
            "pylife": straight,
            "fatpack": straight,
            "optistruct": straight,
        }.get(to, curved)
        level: dict[str, Any] = {"reliability": 0.9, "confidence": 0.95} if chosen is curved else {}
        export = chosen.export(to, unit="MPa", **level)
        name = f"solver-files/{to.replace('-', '_')}_curve{format_named(to).suffix}"
        export.write(folder / name)
        which = "90% reliability with 95% confidence" if level else "median"
        what = f"{chosen.model}, {which}, in {export.to_dict()['unit']}"
        links.append((name, to, f"{what}; largest error in life {export.largest_life_error:.2%}"))
    return links
