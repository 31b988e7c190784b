"""A small synthetic file for each reading message that names an option."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl

import matdb

SHARED = Path(__file__).parents[2] / "cases"


def table(path, **options):
    return matdb.load(path, **options)


def fitted(path, **options):
    return matdb.fit(path, "basquin", resamples=200, **options)


def record(path, **options):
    return matdb.reduce(path, modulus="200 GPa", **options)


def spectrum(path, **options):
    loads = {"history" if options.pop("history", None) else "spectrum": path}
    curve = SHARED / "loads" / "curve.toml"
    return matdb.miner(curve, mean_stress_rule="none", **loads, **options)


def history(path, **options):
    return spectrum(path, history=True, **options)


def signal(path, **options):
    """The curve takes stress, so a strain needs a modulus."""
    return history(path, modulus="200 GPa" if "strain" in str(options) else None, **options)


def forces(path, **options):
    Path("forces.csv").write_text(
        beside("R", -1).replace("Sa [MPa]", "Force amplitude [kN]").replace("420,", "425,")
    )
    return matdb.miner(fitted("forces.csv"), history=path, mean_stress_rule="none", **options)


class Case(NamedTuple):
    """`blanks` are what the message leaves to the user: by placeholder, or by the option's name."""

    code: str
    content: str | bytes | Path
    blanks: dict = {}
    given: dict = {}
    read: Callable = table


def workbook(text, *, hidden_row=None, copy=None):
    """`copy` is the state of a second sheet with the same cells."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append(line.split(","))
    if hidden_row:
        book.active.row_dimensions[hidden_row].hidden = True
    if copy:
        book.copy_worksheet(book.active).sheet_state = copy
    book.save(saved)
    return saved.getvalue()


def lives(header="Nf", load="Sa [MPa]"):
    return f"{load},{header}\n400,12000\n350,48000\n300,210000\n"


def beside(header, *cells):
    """Eight tests, with one more column. The last cells given are those of the longest lives."""
    cells = [cells[0]] * (8 - len(cells)) + list(cells)
    rows = (f"{440 - 20 * n},{round(11_300 * 2.3**n)},{cell}\n" for n, cell in enumerate(cells))
    return f"Sa [MPa],Nf,{header}\n" + "".join(rows)


def loops(header, row):
    """`row` makes a line of the point's number, its cycle, and its place from -1 to 1."""
    wave = [0, 0.5, 1, 0.5, 0, -0.5, -1, -0.5] * 8
    return "\n".join([header, *(row(n, n // 8 + 1, at) for n, at in enumerate(wave))])


def strained(header, peak):
    return loops(f"cycle,{header},stress [MPa]", lambda n, c, x: f"{c},{peak * x},{400 * x}")


def uncounted(header, value):
    columns = f"{header},strain,stress [MPa]"
    return loops(columns, lambda n, c, x: f"{value(n, c)},{0.005 * x},{400 * x}")


def npy():
    saved = io.BytesIO()
    np.save(saved, np.array([0.0, 300, -300, 200, -100]))
    return saved.getvalue()


TABLES = SHARED / "tables"
HISTORY = "stress [MPa]\n0\n300\n-300\n200\n-100\n"
TWO_CHANNELS = "Stress [MPa],Stress [MPa]\n0,0\n300,200\n-300,-200\n0,0\n"
FORCES = loops("cycle,strain,force [kN]", lambda n, c, x: f"{c},{0.005 * x},{8 * x}")
IN_MPA = {"columns": {"1": "stress [MPa]"}}


def loaded_in(*headers, read=table, code, **more):
    rows = [(9, 2e4), (9, 3e4), (7, 2e5), (7, 3e5)]
    lines = [",".join([*(str(load) for _ in headers), str(life)]) for load, life in rows]
    return Case(code, "\n".join([",".join([*headers, "cycles"]), *lines]), read=read, **more)


def force_spectrum(path, **options):
    curve = matdb.fit(SHARED / "fits" / "force_sn.csv", "basquin", resamples=200)
    return matdb.miner(curve, spectrum=path, **options)


CASES = {
    "two loads": loaded_in("Fa (kN)", "Ta (Nm)", code="unread-column"),
    "two forces": loaded_in("Fa (kN)", "Force amplitude (kN)", code="ambiguous-column"),
    "two loads stated": loaded_in(
        "Fa (kN)",
        "Gauge (mm)",
        code="ambiguous-column",
        given={"columns": {"1": "force_amplitude", "2": "displacement_amplitude"}},
    ),
    "load in no unit of load": loaded_in(
        "Level (kg)",
        code="bad-unit",
        blanks={"UNIT": "kgf"},
        given={"columns": {"Level (kg)": "load_amplitude"}},
    ),
    "spectrum of force": Case(
        "missing-column",
        "Peak,R,cycles\n8,-1,100\n",
        {"NUMBER": "1"},
        read=force_spectrum,
    ),
    # Files, sheets and cells.
    "wrong encoding": Case(
        "bad-encoding",
        lives("Nf").replace("Nf", "Nf,Prüfer").encode("cp1252"),
        {"encoding": "cp1252"},
        {"encoding": "utf-8"},
    ),
    "no such encoding": Case("unknown-choice", lives(), given={"encoding": "morse"}),
    "no such decimal mark": Case("unknown-choice", lives(), given={"decimal": "colon"}),
    "neither keep nor skip": Case("unknown-choice", lives(), given={"hidden_rows": "maybe"}),
    "sheet of a text file": Case("inapplicable-option", lives(), given={"sheet": "2"}),
    "column with no field": Case(
        "bad-value", lives(), {"HEADER=FIELD [UNIT]": "Nf=cycles"}, {"columns": "Nf"}
    ),
    "mark with no value": Case(
        "bad-value", beside("Code", "a", "b"), {"HEADER=VALUE": "Code=b"}, {"runout_when": "Code"}
    ),
    "several sheets": Case(
        "ambiguous-table", workbook(lives(), copy="visible"), {"sheet": "Sheet"}
    ),
    "hidden sheet": Case("hidden-sheet", workbook(lives(), copy="hidden")),
    "hidden rows": Case("hidden-rows", workbook(lives(), hidden_row=3)),
    "struck rows": Case("struck-rows", TABLES / "struck_rows.xlsx"),
    "bad cell in a hidden row": Case(
        "bad-cell", workbook(lives().replace("48000", "48k0"), hidden_row=3)
    ),
    "ambiguous number": Case("ambiguous-number", "Sa [MPa];N\n400;1.200\n300;45.000\n"),
    # Regions.
    "not a range": Case("bad-value", lives(), given={"range": "B"}),
    "empty range": Case("no-table", lives(), given={"range": "F1:G9"}),
    "numbers beside": Case(
        "skipped-numbers", "Sa [MPa],Nf\n400,12000\n350,48000,,,280,900000\n300,210000\n"
    ),
    "untitled block": Case(
        "assumed-shape", "Sa [MPa],Nf,,Sa [MPa],Nf\n400,12000,,280,900000\n350,48000,,270,1300000\n"
    ),
    "text inside": Case(
        "ambiguous-table", lives().replace("300,", "Notched\n300,"), {"range": "A1:B3"}
    ),
    # Columns.
    "no such column": Case(
        "missing-column", lives(), {"columns": {"Nf": "cycles"}}, {"columns": {"Nx": "cycles"}}
    ),
    "no such field": Case("unknown-choice", lives(), given={"columns": {"Nf": "age"}}),
    "scaled life": Case(
        "bad-unit", lives("log of the counter"), given={"columns": {"2": "cycles"}}
    ),
    "two lives": Case("ambiguous-column", beside("Life", 1, 2, 3)),
    "life passed over": Case("unread-column", beside("Total cycles", 10, 20, 30)),
    "two names": Case(
        "unread-column", beside("Specimen,Specimen", "a,b"), {"columns": {"3": "specimen"}}
    ),
    "unlike stresses": Case(
        "ambiguous-column",
        "Net section stress max [MPa],Gross stress min [MPa],R,Nf\n400,30,0.1,12000\n300,20,0.1,90000\n",
    ),
    "no unit": Case("bad-unit", lives(load="Sa"), {"UNIT": "MPa"}),
    "unplaced life": Case(
        "missing-column", beside("Status", "failed", "runout").replace("Nf", "Zähler")
    ),
    "strain in another unit": Case(
        "impossible-value",
        TABLES / "strain_permille.csv",
        given={"columns": {"strain": "strain_amplitude [%]"}},
    ),
    "ratio is no number": Case("bad-value", lives(), given={"stress_ratio": float("inf")}),
    "other ratios": Case(
        "inapplicable-option", beside("R", -1, 0.1, 0.1), given={"stress_ratio": -1}, read=fitted
    ),
    "perhaps a ratio": Case("ambiguous-column", beside("R_nom2", 0.1), {"stress_ratio": 0.1}),
    "ratio in the title": Case("missing-option", "Tests at R = 0.1\n" + lives()),
    # Loads that are not stresses.
    "a second force beside the first": Case(
        "ambiguous-column", beside("Fa [kN]", 1, 2, 3).replace("Sa [MPa]", "Force amplitude [kN]")
    ),
    "load passed over": Case(
        "unread-column",
        beside("Torque amplitude [Nm]", 1, 2, 3).replace("Sa [MPa]", "Force amplitude [kN]"),
    ),
    "stress named as a load": Case(
        "bad-unit", lives(), given={"columns": {"Sa [MPa]": "load_amplitude"}}
    ),
    "loads of two kinds": Case(
        "ambiguous-column",
        beside("Torque [Nm]", 1, 2, 3).replace("Sa [MPa]", "Force amplitude [kN]"),
        given={"columns": {"1": "force_amplitude", "3": "torque_max"}},
    ),
    "history of another load": Case(
        "missing-column", "Q7,Q8\n0,0\n300,2\n-300,4\n0,6\n", {"NUMBER": "1"}, read=forces
    ),
    # Shapes.
    "bad count": Case(
        "bad-cell", beside("Count", 1, 2.5, 3), given={"columns": {"Count": "count"}}
    ),
    "perhaps a count": Case("assumed-shape", beside("Specimens", 1, 2, 3)),
    "fellow lives": Case(
        "unread-column",
        "Sa [MPa],N1,N2\n400,1200,1500\n300,9100,8300\n",
        {"columns": {"N1": "cycles", "N2": "cycles"}},
        {"columns": {"N1": "cycles"}},
    ),
    "scale in the title": Case(
        "bad-unit", "Lives in thousands\n\nSa [MPa],Test 1,Test 2\n400,12,15\n300,91,83\n"
    ),
    "perhaps replicates": Case("assumed-shape", "Sa [MPa],Nf,Nf\n400,1200,1500\n300,8100,9300\n"),
    # Status.
    "no such mark": Case(
        "bad-value", beside("Lot", "a", "b", "a"), given={"runout_when": {"Lot": "c"}}
    ),
    "unknown status": Case("unclear-status", beside("Result", "F", "S"), {"VALUE": "S"}),
    "status not found": Case(
        "unclear-status", beside("Status", "failed", "runout", "#N/A"), {"VALUE": "#N/A"}
    ),
    "runout in a remark": Case("unclear-status", beside("Notes", "", "perhaps a runout")),
    "hint in a remark": Case(
        "possible-runouts",
        beside("Notes", "", "broke in the grip", "", ""),
        {"runout_when": {"Notes": "broke in the grip"}},
    ),
    "statuses disagree": Case("unclear-status", beside("Runout,Failed", "no,yes", "yes,yes")),
    "unknown words": Case("assumed-status", beside("Tila", "", "kesti", "kesti")),
    "bunched lives": Case("assumed-status", TABLES / "unmarked_runouts_jitter.csv"),
    # Machine records.
    "percentages": Case("impossible-value", strained("strain", 0.8), read=record),
    "microstrain": Case("impossible-value", strained("strain", 5000), read=record),
    "two strains": Case(
        "ambiguous-column",
        loops(
            "cycle,strain,strain,stress [MPa]",
            lambda n, c, x: f"{c},{0.005 * x},{0.006 * x},{400 * x}",
        ),
        read=record,
    ),
    "unknown channel": Case(
        "missing-column",
        strained("Q7", 0.005),
        {"HEADER": "Q7", "CHANNEL [UNIT]": "strain"},
        read=record,
    ),
    "force with no area": Case(
        "missing-column",
        FORCES,
        {"HEADER": "3", "CHANNEL [UNIT]": "stress [ksi]", "area": "20 mm2"},
        read=record,
    ),
    "no counter": Case(
        "cycles-from-reversals", uncounted("time [s]", lambda n, c: n), {"life": 900}, read=record
    ),
    "gap in time": Case(
        "missing-column", uncounted("time [s]", lambda n, c: n + 90 * (n > 30)), read=record
    ),
    "other counter": Case("ambiguous-column", uncounted("Q7", lambda n, c: c + 40), read=record),
    # Loads.
    "life in a spectrum": Case(
        "missing-column",
        "Sa [MPa],Cycles to failure,Q7\n300,90000,5\n",
        {"NUMBER": "3"},
        read=spectrum,
    ),
    "two counts": Case(
        "ambiguous-column", "Sa [MPa],Cycles,Cycles\n300,9,5\n", {"NUMBER": "3"}, read=spectrum
    ),
    "unknown spectrum": Case(
        "missing-column",
        "Q7,Q8,Q9\n300,30,5\n200,20,9\n",
        {"MAX": "1", "MIN": "2", "COUNT": "3"},
        read=spectrum,
    ),
    "two choices": Case(
        "conflicting-options", TWO_CHANNELS, given={"channel": 2, **IN_MPA}, read=history
    ),
    "two channels": Case("ambiguous-column", TWO_CHANNELS, read=history),
    "unknown history": Case(
        "missing-column", "Q7,Q8\n0,0\n300,2\n-300,4\n", {"NUMBER": "1"}, read=history
    ),
    "channel with no unit": Case("bad-unit", npy(), read=signal),
    "range of an array": Case(
        "inapplicable-option", npy(), given={"range": "A1:A3", **IN_MPA}, read=history
    ),
    "array as a spectrum": Case("wrong-file-type", npy(), {"history": True}, IN_MPA, spectrum),
    "range beside a history": Case("no-table", HISTORY, given={"range": "C1:C9"}, read=history),
    "range beside two channels": Case(
        "no-table", TWO_CHANNELS, given={"range": "F1:F9", "channel": 1}, read=history
    ),
    "hidden loads": Case("hidden-rows", workbook(HISTORY, hidden_row=5), read=history),
    "total of a spectrum": Case(
        "bad-cell",
        "Step,Sa [MPa],Cycles\n1,300,5\n2,200,9\nTotal,500,14\n",
        {"range": "A1:C3"},
        read=spectrum,
    ),
}
