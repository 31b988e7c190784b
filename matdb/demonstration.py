"""The whole job on the bundled data, through the public interface."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fitting import progress
from matdb.analysis import basis_values, fit
from matdb.files import PathLike, write_file
from matdb.fitted import Fit
from matdb.sources import import_data, save_fit

_TABLE = "table-xiii"


@dataclass(frozen=True)
class Example:
    name: str
    remark: str
    model: str
    data: str = _TABLE
    options: dict[str, Any] = field(default_factory=dict)


_EXAMPLES = (
    Example("walker", "one line for all seven stress ratios, runouts included", "walker"),
    Example("walker-two-segment", "the same with an estimated knee", "walker-two-segment"),
    Example(
        "basquin",
        "the fully reversed tests alone",
        "basquin",
        options={"where": "stress_ratio == -1"},
    ),
    Example(
        "walker-least-squares",
        "Dowling's multiple regression, which leaves runouts out",
        "walker",
        options={"method": "ols"},
    ),
)


def demo(output: PathLike = "demo-output", *, show: Callable[[object], None] | None = None) -> Path:
    """Write a store, fits, tables and reports for Table XIII into a folder; return its index.html.

    `show` is called with each result that is worth printing.
    """
    from reports.blocks import Heading
    from reports.drawing import image
    from reports.life_charts import life_charts
    from reports.pages import Cautions, Links, Part, page, picture

    folder, show = Path(output), show or (lambda result: None)
    store, steps = folder / "demo.db", len(_EXAMPLES) + 1
    progress.report("Demo", 0, steps)
    import_data("smith-1965-unnotched", _TABLE, db=store)
    fits: list[Fit] = []
    for done, example in enumerate(_EXAMPLES, 1):
        fits.append(fit(example.data, example.model, db=store, **example.options))
        save_fit(fits[-1], example.name, db=store, replace=True)
        fits[-1].report(folder / f"{example.name}.html")
        progress.report("Demo", done, steps)

    lead = fits[0]
    allowables, basis = lead.allowables(), basis_values("smith-1966-tensile")
    for result in (lead, allowables, basis):
        show(result)
    chart = life_charts(lead._core, allowables._points.level)[0]
    subject = f"{lead.model}: 7075-T6 sheet, Smith (1965), Table XIII"
    files = [
        (write_file(folder / "curves.png", image(chart, subject, "png")), "the figure above"),
        (lead.write(folder / "fit.json"), "the fit above, with its specimens and recipe"),
        (allowables.write(folder / "allowables.csv"), "the allowables above"),
        (basis.write(folder / "basis-values.csv"), "A- and B-basis strengths of the 1966 sheet"),
        (store, f"the store; try matdb list --db {store.name}"),
    ]
    parts: list[Part] = [
        "386 axial fatigue tests of unnotched 7075-T6 sheet, from Table XIII of C. R. Smith, "
        "NAEC-ASL-1096 (1965), model-transcribed.",
        Heading("Reports"),
        Links([(f"{each.name}.html", each.name, each.remark) for each in _EXAMPLES]),
        picture(chart, subject),
        *allowables._blocks(),
        Cautions(lead.warnings),
        Heading("Files"),
        Links([(path.name, path.name, remark) for path, remark in files]),
    ]
    index = write_file(folder / "index.html", page("matdb demo", parts))
    progress.report("Demo", steps, steps)
    return index
