"""The results of the life methods, as blocks. A life from a design curve rounds down."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitting.core.covers import covers_facts
from fitting.fits.predict_life import MEDIAN, Level
from reports.layout.blocks import Block, Facts, Heading, Table
from reports.layout.numbers import significant, span, words

Entry = Mapping[str, Any]
_LOOPS_SHOWN = 10
_OUTSIDE = "* outside the tested range"


def miner_blocks(found: Entry) -> list[Block]:
    facts = [("Life", _life(found, found)), *_loading(found), *_rules(found), *_shares(found)]
    return [Heading(f"Miner's sum on {found['curve']}"), Facts(facts), *_classes(found["classes"])]


def notch_blocks(found: Entry) -> list[Block]:
    cyclic, relaxation = found["cyclic_curve"], found["relaxation"]
    constants = f"H = {_stress(cyclic['H'])}, n = {cyclic['n']:.4g}"
    relaxed = "none: mean stresses are kept for the whole life"
    if relaxation:
        relaxed = f"Landgraf's law, {relaxation['description']}, {relaxation['applied']}"
    facts = [
        ("Life", _life(found, found)),
        *_loading(found),
        ("Notch", notch_in_words(found)),
        ("Cyclic curve", f"{constants}, {cyclic['description']}"),
        ("Relaxation", relaxed),
        *_rules(found),
        *_shares(found),
    ]
    return [
        Heading(f"Local-strain life on {found['curve']}"),
        Facts(facts),
        *_loops(found["loops"][:_LOOPS_SHOWN], _is_design(found)),
    ]


def notch_in_words(found: Entry) -> str:
    if found["rule"] is None:
        return "no rule: the history is the local strain"
    return f"Kt {found['kt']:g}, by {found['rule'].capitalize()}'s rule"


def _loops(loops: Sequence[Entry], down: bool) -> list[Block]:
    unit = loops[0]["stress_max"]["unit"]
    names = {"stress_min": "Local min", "stress_max": "Local max"}
    if loops[0]["nominal_stress_max"] is not None:
        names = {"nominal_stress_min": "Nominal min", "nominal_stress_max": "Nominal max"} | names
    rows = [
        [significant(round(row[name]["value"], 6), 4) for name in names]
        + [
            significant(100 * row["strain_amplitude"], 4),
            significant(row["count"], 8),
            _cycles(row["cycles_to_failure"], row, down),
            f"{row['share']:.1%}",
        ]
        for row in loops
    ]
    headers = [f"{title} [{unit}]" for title in names.values()]
    share = sum(row["share"] for row in loops)
    return [
        Heading(f"The worst loops, with {share:.1%} of the damage"),
        Table([*headers, "Strain amplitude [%]", "n", "N", "Share"], rows, ()),
        *_legend(loops),
    ]


def calibration_blocks(found: Entry) -> list[Block]:
    facts = [("K_DE", significant(found["k_de"], 4))]
    if found["k_da"] is not None:
        facts.append(("k_DA", f"{significant(found['k_da'], 3)}, with Kt {found['kt']:g}"))
    test, service = found["test"], found["service"]
    if service is not None:
        facts.append(("Service life", _life(service, found)))
        if service["reserve_factor"] and not service["unbounded"]:
            safe = _duration(service["safe_blocks"], service["safe_hours"], down=True)
            facts.append(
                ("Safe life", f"{safe}, with a reserve factor of {service['reserve_factor']:g}")
            )
    blocks: list[Block] = [
        Heading(f"Damage-equivalent notch factor on {found['curve']}"),
        Facts(facts + _rules(found)),
    ]
    for title, part in (("The whole test", test), ("One block of service", service)):
        if part is not None:
            blocks += [
                Heading(f"{title}, at K_DE times the nominal stresses"),
                Facts(_loading(part) + _shares(part)),
            ]
            blocks += _classes(part["classes"])
    return blocks


def smith_blocks(found: Entry) -> list[Block]:
    test = found["test"]
    stresses = f"range {_stress(test['stress_range'])}, maximum {_stress(test['stress_max'])}"
    local = f"{stresses}, R = {test['stress_ratio']:.2f}"
    facts = [("Life", _life(found, found))] if "stages" in found else []
    facts += [
        ("Test", f"{significant(test['cycles'])} cycles at {_load(test)}"),
        ("Local stress", local),
    ]
    facts += [("Cutoff line", found["cutoff"]["name"])]
    facts += [
        (words(name), f"{found[name]:.1%}")
        for name in ("min_load", "test_min_load", "preload")
        if found[name]
    ]
    heading, unit, down = (
        Heading(f"Smith's method on {found['curve']}"),
        test["stress_max"]["unit"],
        _is_design(found),
    )
    headers = ["Load", "n", f"Range [{unit}]", f"Min [{unit}]", f"Max [{unit}]", "R", "N", "n/N"]
    if "stages" not in found:
        rows = [[row[0], *row[2:-1]] for row in (_step(each, down) for each in found["rows"])]
        return [
            heading,
            Facts(facts + _curve_facts(found)),
            Table([headers[0], *headers[2:-1]], rows),
            *_legend(found["rows"]),
        ]
    facts += [
        ("Spectrum", f"{found['loading']['name']}, in {found['order']} order"),
        *_rules(found),
        *_shares(found),
    ]
    blocks: list[Block] = [heading, Facts(facts)]
    for stage in found["stages"]:
        total = (
            "the part breaks"
            if stage["damage"] is None
            else f"sum of n/N = {significant(stage['damage'], 4)}"
        )
        blocks += [
            Heading(f"{_stage(stage)}: {total}"),
            Table(headers, [_step(row, down) for row in stage["rows"]]),
        ]
    return blocks + _legend([row for stage in found["stages"] for row in stage["rows"]])


def lewis_blocks(found: Entry) -> list[Block]:
    test = found["test"]
    facts = [("Test", f"{significant(test['cycles'])} cycles at {_load(test)}")]
    facts += [(words(name), text) for name, text in found["properties"].items()]
    facts += [
        ("Checked by Smith", f"on notched 7075-T6, from {span(*found['checked_cycles'])} cycles")
    ]
    rows = [
        [_load(row), significant(row["strain_range"], 4), _cycles(row["cycles"], row)]
        for row in found["rows"]
    ]
    table = Table(["Load", "Local strain range", "Cycles"], rows)
    return [
        Heading("Modified NASA Lewis method, at R = 0 (ESTIMATE)"),
        Facts(facts),
        table,
        *_legend(found["rows"]),
    ]


def _is_design(found: Entry) -> bool:
    return Level(found["reliability"], found["confidence"]) != MEDIAN


def _life(life: Entry, found: Entry) -> str:
    return (
        "unbounded: no cycle does damage"
        if life["unbounded"]
        else _duration(life["blocks"], life["hours"], _is_design(found))
    )


def _duration(blocks: float, hours: float | None, down: bool) -> str:
    return f"{significant(blocks, 5, down=down)} blocks" + (
        f", {significant(hours, 5, down=down)} hours" if hours else ""
    )


def _loading(found: Entry) -> list[tuple[str, str]]:
    counted = f"{significant(found['cycles_per_block'], 8)} cycles"
    if compressive := found["compressive_cycles_per_block"]:
        counted += f", {significant(compressive, 8)} fully compressive"
    return [
        ("Loading", f"{found['loading']['name']}: {counted}"),
        ("Sum of n/N", significant(found["damage"], 5)),
    ]


def _curve_facts(found: Entry) -> list[tuple[str, str]]:
    return [
        (
            "Curve",
            str(Level(found["reliability"], found["confidence"]))
            + (f" ({found['fit']})" if found["fit"] else ""),
        ),
        *covers_facts(found["covers"]),
        ("Mean stress", found["mean_stress_rule"]),
    ]


def _rules(found: Entry) -> list[tuple[str, str]]:
    return [
        *_curve_facts(found),
        ("Compression", f"fully compressive cycles {found['compressive_cycles']}"),
        ("Below the limit", found["below_limit"]),
    ]


def _shares(found: Entry) -> list[tuple[str, str]]:
    outside, below = found["damage_outside_tested_range"], found["damage_below_limit"]
    text = (
        "not known, as the curve has no specimens"
        if outside is None
        else f"{outside:.1%} of the damage"
    )
    facts = [("Outside the tests", text)]
    if below:
        facts.append(("Below the knee", f"{below:.1%} of the damage"))
    return facts


def _classes(classes: Sequence[Entry]) -> list[Block]:
    unit = classes[0]["stress_max"]["unit"]
    names = {
        "stress_range": "Range",
        "stress_mean": "Mean",
        "stress_min": "Min",
        "stress_max": "Max",
    }
    rows = [
        [significant(round(row[name]["value"], 9), 5) for name in names]
        + [
            significant(row["count"], 8),
            _cycles(row["cycles_to_failure"], row),
            significant(row["damage"], 4),
            f"{row['share']:.1%}",
        ]
        for row in classes
    ]
    return [
        Table(
            [*(f"{title} [{unit}]" for title in names.values()), "n", "N", "n/N", "Share"], rows, ()
        ),
        *_legend(classes),
    ]


def _stage(stage: Entry) -> str:
    first, last = stage["first_block"], stage["last_block"]
    if last is None:
        return f"Each block from {first} on" if first > 1 else "Each block"
    if first == 0:
        return "Preload"
    return f"Block {first}" if first == last else f"Blocks {first} to {last} together"


def _step(row: Entry, down: bool) -> list[str]:
    stresses = [
        significant(round(row[name]["value"], 9), 4)
        for name in ("stress_range", "stress_min", "stress_max")
    ]
    ratio = "-" if row["stress_ratio"] is None else f"{round(row['stress_ratio'], 2) + 0.0:.2f}"
    damage = "-" if row["damage"] is None else significant(row["damage"], 3)
    return [
        _load(row),
        significant(row["count"]),
        *stresses,
        ratio,
        _cycles(row["cycles"], row, down),
        damage,
    ]


def _cycles(value: float | None, row: Entry, down: bool = False) -> str:
    return ("unbounded" if value is None else significant(value, 4, down=down)) + (
        "*" if row["extrapolated"] else "\u00a0"
    )


def _load(row: Entry) -> str:
    nominal = row["nominal_stress_max"]
    return f"{row['load'] * 100:.4g}%" + (f" ({_stress(nominal)})" if nominal else "")


def _stress(stress: Entry) -> str:
    return f"{significant(stress['value'], 4)} {stress['unit']}"


def _legend(rows: Sequence[Entry]) -> list[Block]:
    return [_OUTSIDE] if any(row["extrapolated"] for row in rows) else []
