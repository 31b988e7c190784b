"""A fit in words and tables: equation, constants, counts, validity and recipe."""

from collections.abc import Mapping, Sequence

from fitting.core.covers import covers_facts
from fitting.core.notes import name_rows, percent
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.core.specimens import OTHER_CONDITION, STRESS_PROPERTIES, LeftOut, Source, Specimens
from fitting.core.wording import DOCUMENT, TERMINAL, Setting, Spelling
from fitting.fits.estimation import HOW_TO_KEEP
from fitting.fits.json_format import describe_stopping
from fitting.fits.predict_relation import range_unit, tested_ranges
from fitting.fits.result import FitResult
from fitting.fits.terms import (
    axis_label,
    equation_key,
    equation_lines,
    meaning_of,
    shown_row,
    worded,
)
from fitting.models import AUTOMATIC
from reports.layout.blocks import Block, Equation, Facts, Heading, Table
from reports.layout.numbers import cell, significant, span, words
from reports.text import lots
from reports.text.carried import carried_facts, interval_text, origin_sentence
from reports.text.conditions import condition_facts, condition_label, group_text

_METHODS = {
    "ml": "censored maximum likelihood",
    "ols": "least squares",
    "dixon-mood": "Dixon and Mood",
}
# The recipe states these on lines of their own.
_STATED_APART = ("distribution", "seed", "resamples")
_MOST_RUNS_OF_ROWS = 8


def source_label(source: Source) -> str:
    return source.name + (" (SYNTHETIC data, not measurements)" if source.synthetic else "")


def fit_title(fit: FitResult) -> str:
    where = fit.recipe.where
    chosen = f", where {where}" if where else ""
    if fit.group and where == fit.recipe.group_where:
        named = group_text(fit)
        chosen = f", {named}" if named.startswith("group") else f", group {named}"
    origin = {
        "estimated": " (ESTIMATE, not a fit to tests)",
        "published": " (published constants)",
    }.get(fit.origin, "")
    tested = f" ({label})" if (label := condition_label(fit)) else ""
    return f"{fit.recipe.model}{origin}: {source_label(fit.source)}{chosen}{tested}"


def figure_subject(fit: FitResult) -> str:
    return fit_title(fit) + "".join(f" [{text}]" for _, text in stored_facts(fit))


def fit_blocks(fit: FitResult, spelling: Spelling = TERMINAL) -> list[Block]:
    facts = Facts([*evidence(fit, spelling), *stored_facts(fit)])
    return [Heading(fit_title(fit)), *constants_blocks(fit), facts, *own_tables(fit)]


def stored_facts(fit: FitResult) -> list[tuple[str, str]]:
    if (standing := fit.standing) is None:
        return []
    marks = [standing.address]
    if standing.released:
        marks.append("released")
    if standing.stale:
        marks.append("STALE")
    return [("Stored as", ", ".join(marks))]


def own_tables(fit: FitResult) -> list[Block]:
    """Whatever else the model found, such as each test's exponent."""
    others = own_records(fit, but=lots.TABLE)
    return [*lots.offset_blocks(fit), *(records_table(rows, 4) for rows in others)]


def own_records(fit: FitResult, but: str = "") -> list[list[dict[str, object]]]:
    tables = [rows for name, rows in fit.findings.tables.items() if rows and name != but]
    return [[shown_row(fit.load, row) for row in rows] for rows in tables]


def records_table(rows: Sequence[Mapping[str, object]], digits: int) -> Table:
    text = [i for i, value in enumerate(rows[0].values()) if isinstance(value, str)]
    return Table(
        list(rows[0]), [[cell(value, digits) for value in row.values()] for row in rows], text
    )


def left_out_facts(
    specimens: Specimens, left_out: Sequence[LeftOut], spelling: Spelling = DOCUMENT
) -> list[tuple[str, str]]:
    facts = []
    for group in left_out:
        rows = specimens.rows[group.mask]
        reason = spelling.message(group.reason, HOW_TO_KEEP.get(group.code, ""))
        facts.append(
            ("Left out", f"{len(rows):,} ({name_rows(rows, _MOST_RUNS_OF_ROWS)}): {reason}")
        )
    return facts


def equation_with_key(fit: FitResult) -> list[str]:
    return [*equation_lines(fit), equation_key(fit)]


def constants_blocks(fit: FitResult) -> list[Block]:
    rows = [
        [
            name,
            significant(value),
            each.unit_given(fit.stress_unit),
            _interval(fit, name),
            meaning_of(fit, name),
        ]
        for name, value in fit.curve.parameters().items()
        for each in [fit.curve.glossary[name]]
    ]
    headers = ["Constant", "Value", "Unit", f"{percent(INTERVAL_CONFIDENCE)} interval", "Meaning"]
    blocks: list[Block] = [Equation(equation_with_key(fit)), Table(headers, rows, (0, 2, 3, 4))]
    for role, carried in fit.companions.items():
        curve = carried.curve
        rows = [
            [
                name,
                significant(value),
                curve.glossary[name].unit_given(fit.stress_unit),
                interval_text(carried, name),
                curve.glossary[name].meaning,
            ]
            for name, value in curve.parameters().items()
        ]
        table = Table(headers, rows, (0, 2, 3, 4))
        blocks += [origin_sentence(role, carried), Equation(curve.equation()), table]
    return blocks


def row_facts(fit: FitResult, spelling: Spelling = DOCUMENT) -> list[tuple[str, str]]:
    counts = fit.counts
    if fit.source.curve_points or not fit.curve.gives_life:
        used = f"{counts['failed'] + counts['censored']:,} used"
    else:
        used = f"{counts['failed']:,} failed, {counts['censored']:,} censored"
    if fit.saved is not None:
        spelling = DOCUMENT  # its rows were chosen for good when it was saved
    own = [group for group in fit.left_out if group.code != OTHER_CONDITION]
    reasons = [] if fit.specimens is None else left_out_facts(fit.specimens, own, spelling)
    left_out = int((fit.own_mask & ~fit.used_mask).sum())
    return [("Rows", f"{used}, {left_out:,} left out"), *reasons]


def evidence(fit: FitResult, spelling: Spelling = DOCUMENT) -> list[tuple[str, str]]:
    """What the constants rest on, and how far they reach."""
    return statistics_facts(fit, spelling) + (conditions(fit) if fit.specimens is None else [])


def statistics_facts(fit: FitResult, spelling: Spelling = DOCUMENT) -> list[tuple[str, str]]:
    if fit.specimens is None:
        return [("Origin", f"{fit.origin} constants, with no specimens")]
    recipe = fit.recipe
    method = _METHODS.get(recipe.method, recipe.method)
    if fit.curve.gives_life:
        method += f", {recipe.distribution}"
    else:
        method = method.removeprefix("censored ")
    facts = [("Method", method)]
    facts += row_facts(fit, spelling)
    if fit.log_likelihood is not None:
        facts.append(("Log-likelihood", f"{fit.log_likelihood:.4f}"))
    if statistics := {n: v for n, v in fit.findings.statistics.items() if not lots.is_of_lots(n)}:
        facts.append(
            ("Statistics", ", ".join(f"{n} {significant(v, 4)}" for n, v in statistics.items()))
        )
    if (bounds := fit.findings.bounds) is not None:
        text = str(bounds["method"])
        if "resamples" in bounds:
            text += "; {resamples:,} resamples, {unfitted:,} could not be fitted".format(**bounds)
        facts += [("Bounds", text), *covers_facts(fit.covers)]
    facts += lots.scatter_facts(fit)
    if (validity := fit.validity) is not None:
        load = load_label(fit, collapsed=True)
        reach = [f"{span(*validity.cycles)} cycles", f"R {span(*validity.stress_ratio, 3)}"]
        reach.append(f"{load[0].lower()}{load[1:]} {span(*validity.load)}")
        if validity.stress:
            peaks = worded(fit.load, "peak stresses")
            reach.append(f"{peaks} {span(*validity.stress)} {fit.stress_unit}".strip())
        facts.append(("Valid for", "; ".join(reach)))
    if ranges := tested_ranges(fit):
        facts.append(
            (
                "Valid for",
                "; ".join(
                    f"{fit.load.label(name)} {span(*ends)} {range_unit(fit, name)}".strip()
                    for name, ends in ranges.items()
                ),
            )
        )
    return facts


def load_label(fit: FitResult, *, collapsed: bool) -> str:
    curve = fit.life_curve
    if curve.load_dimension != "stress":
        return f"{words(curve.load)} [-]"
    if curve.only_ratio is not None:
        return axis_label(fit, "Stress amplitude")
    return axis_label(fit, "Equivalent stress amplitude" if collapsed else "Maximum stress")


def conditions(fit: FitResult) -> list[tuple[str, str]]:
    details = {words(name): text for name, text in fit.source.details.items()}
    facts = list((details | dict(condition_facts(fit))).items())
    for name, value in fit.material.items():
        unit = fit.stress_unit if name in STRESS_PROPERTIES else ""
        facts.append((words(name), f"{significant(value)} {unit}".strip()))
    return facts


def provenance_facts(fit: FitResult) -> list[tuple[str, str]]:
    if fit.specimens is not None:
        return recipe_facts(fit)
    facts = [*stored_facts(fit), *source_facts(fit.source)]
    facts.append(("Model", f"{fit.recipe.model}, {fit.origin} constants"))
    return facts + ([("Software", fit.software)] if fit.software else [])


def source_facts(source: Source) -> list[tuple[str, str]]:
    revision = f", revision {source.revision}" if source.revision else ""
    hashed = [("Content hash", source.content_hash)] if source.content_hash else []
    return [("Data", source_label(source) + revision), *hashed, *_input_facts(source)]


def recipe_facts(fit: FitResult) -> list[tuple[str, str]]:
    recipe, source = fit.recipe, fit.source
    fixed = [f"{n} = {v:.10g}" for n, v in recipe.fixed.items()]
    facts = {
        "Model": f"{recipe.model}, {recipe.method}, {recipe.distribution}",
        "Rows chosen": recipe.where,
        "Fixed": ", ".join(fixed),
        "Options": " ".join(map(TERMINAL.setting, _settings(fit))),
        "Seed": f"{recipe.seed}, {recipe.resamples:,} resamples",
        "Stopping rule": describe_stopping(fit),
        "Software": fit.software,
    }
    found = [(name, text) for name, text in facts.items() if text]
    return [*stored_facts(fit), *source_facts(source), *found, *carried_facts(fit)]


def _settings(fit: FitResult) -> list[Setting]:
    """What must be typed, besides the model and the seed, to make this fit again."""
    recipe = fit.recipe
    settings = [each for each in recipe.settings() if each.name not in _STATED_APART]
    if recipe.automatic:
        settings.append(Setting("model", AUTOMATIC))
    if recipe.runout_at:
        settings.append(Setting("runout_at", recipe.runout_at))
    if fit.source.pool_different:
        settings.append(Setting("pool_different", fit.source.pool_different))
    return settings


def _input_facts(source: Source) -> list[tuple[str, str]]:
    facts = []
    for each in source.inputs:
        address = each.name + (f"@{each.revision}" if each.revision else "")
        if each.content_hash != source.content_hash:
            facts.append(("From", f"{address}, hash {each.content_hash}"))
        if each.read_with:
            stated = ", ".join(f"{name} {value}" for name, value in each.read_with.items())
            facts.append(("Stated", f"for {address}: {stated}"))
    return facts


def _interval(fit: FitResult, name: str) -> str:
    if fit.is_fixed(name):
        return "fixed"
    if name not in fit.findings.intervals:
        return "none"
    return " to ".join(
        "open" if end is None else significant(end, 4) for end in fit.findings.intervals[name]
    )
