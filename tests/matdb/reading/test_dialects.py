"""One small synthetic table, saved in many ways, always reads the same or names the option it needs."""

import io
import random
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import matdb
from matdb.cli.main import app
from matdb.common.files import as_json
from matdb.common.units import stress_factor
from matdb.datasets.dataset import table_of
from matdb.reading import sheet
from matdb.reading.headers import read_header
from tests.refusals import refused
from tests.support import KSI, codes, synthetic_line

STRESS, CYCLES, RUNOUT = (
    [400.5, 400.5, 300, 300],
    [12_500, 45_000, 1_200_000, 10_000_000],
    [0, 0, 0, 1],
)
HEAD = "stress_amplitude [MPa],cycles,status\n"
CLEAN = HEAD + "400.5,12500,failed\n400.5,45000,failed\n300,1200000,failed\n300,10000000,runout\n"


def load(content, **options):
    Path("t.dat").write_bytes(content if isinstance(content, bytes) else content.encode())
    return matdb.load("t.dat", **options)


def assert_reads(data, stress=STRESS, cycles=CYCLES, runout=RUNOUT):
    specimens = table_of(data).specimens
    scale = stress_factor(specimens.stress_unit, "MPa")
    assert list(specimens["stress_amplitude"] * scale) == pytest.approx(stress)
    assert list(specimens["cycles"]) == pytest.approx(cycles)
    assert list(~specimens.failed) == [bool(each) for each in runout]


def with_marks(header, *marks):
    return f"Sa [MPa];Nf;{header}\n" + "".join(
        f"{s};{n};{m}\n" for s, n, m in zip(STRESS, CYCLES, marks, strict=True)
    )


def with_lives(*lives, header="N"):
    return f"Sa [MPa]\t{header}\n" + "".join(
        f"{s}\t{n}\n" for s, n in zip(STRESS, lives, strict=True)
    )


GERMAN = "Prüfbericht Nr. 7\n\nSpannungsamplitude [N/mm²];Lastwechsel;Bemerkung\n400,5;12.500;Bruch\n400,5;45.000;Bruch\n300;1.200.000;Bruch\n300;10.000.000;Durchläufer\n"
SAME = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "single spaces": CLEAN.replace(",", " "),
    "aligned": "Stress amplitude (MPa)   Cycles to failure   Remark\n----------------------   -----------------   ------\n   400.5                     12,500\n   400.5                     45,000\n   300                    1,200,000\n   300                   10,000,000          runout\n",
    "aligned with groups": "Sa/MPa     Nf\n400.5      12500\n           45000\n300        1200000\n           >1e7\n",
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": GERMAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "titles and comments": "Fatigue of bar, batch 12\nUltimate,572,MPa\n# by the lab\n"
    + CLEAN.replace("300,12", "# rig moved, 3, 4\n300,12"),
    "commented header": "# " + CLEAN,
    "units row": CLEAN.replace(HEAD, "Stress amplitude,Cycles,Result\nMPa,-,\n"),
    "units twice": CLEAN.replace(HEAD, HEAD + "MPa,-,-\n"),
    "header over rows": CLEAN.replace(
        HEAD, "Stress,Cycles to,Test\namplitude,failure,\n(MPa),,\n"
    ).replace("Test", "Remarks"),
    "blank rows and columns": "\n,,,,\n"
    + "".join(f",{line.replace(',', ',,', 1)},\n\n" for line in CLEAN.splitlines()),
    "footnotes and average": CLEAN
    + "Average,2814375,\n\n* tested in air, at 20 C\nSource: the lab\n",
    "repeated header": CLEAN.replace("300,12", HEAD + "300,12"),
    "load once a group": CLEAN.replace("400.5,45", ",45").replace("300,100", ",100"),
    "quoted thousands": CLEAN.replace("12500", '"12,500"').replace("1200000", '"1,200,000"'),
    "spaces in thousands": with_lives(
        "12 500", "45\u00a0000", "1\u202f200\u202f000", ">10'000'000"
    ),
    "powers": with_lives("1.25×10⁴", "4.5x10^4", "1.2E+06", "> 10⁷"),
    "plus and thousands": with_lives("12,500", "45,000", "1,200,000", "10,000,000+"),
    "arrow": with_lives(12500, 45000, 1200000, "10^7 →"),
    "word in the life": with_lives(12500, 45000, 1200000, "1e7 (runout)"),
    "thousands of cycles": with_lives(12.5, 45, 1200, ">10000", header="Thousands of Cycles"),
    "scale in the unit": with_lives(12.5, 45, 1200, ">10000", header="N (×10³)"),
    "reversals": with_lives(25000, 90000, 2400000, ">2e7", header="2Nf"),
    "reversals as a unit": with_lives(25000, 90000, 2400000, ">2e7", header="Life (reversals)"),
    "reversals as a symbol": with_lives(25000, 90000, 2400000, ">2e7", header="Life (2Nf)"),
    "scale row": with_lives(12.5, 45, 1200, ">10000", header="Nf\n-\t10^3"),
    "exponent among thousands": "Sa [MPa];Nf\n400,5;12.500\n400,5;45.000\n300;1.2E+06\n300;>1.0e7\n",
    "average under a name": "Sa [MPa],Specimen,Nf\n400.5,A,12500\n400.5,B,45000\n400.5,Average,28750\n300,C,1200000\n300,D,>1e7\n",
    "average with its load": CLEAN.replace("300,12", "Average 400 MPa,28750,\n300,12"),
    "three measures once a group": "Smax [MPa],Smin [MPa],R,N\n400.5,-400.5,-1,12500\n,,,45000\n300,-300,-1,1200000\n,,,>1e7\n",
    "half a range": CLEAN.replace("stress_amplitude", "Δσ/2"),
    "padded flag header": with_marks("Failed Y/N", "Y", "Y", "Y", "N"),
    "abbreviation in a remark": with_marks("Remarks", "", "", "", "R/O"),
    "unit in the cells": "Sa,Nf\n400.5 MPa,12500\n400.5 MPa,45000\n300 MPa,1200000\n300 MPa,>1e7\n",
    "range": "Δσ/MPa,Nf\n801,12500\n801,45000\n600,1200000\n600,>1e7\n",
    "unicode minus": "SMAX_MPA;Smin in MPa;nf\n400.5;−400.5;12500\n400.5;−400.5;45000\n300;−300;1200000\n300;−300;>1e7\n",
    "merged header": "Stress,,Life\nmax,min,\nMPa,MPa,cycles\n400.5,-400.5,12500\n400.5,-400.5,45000\n300,-300,1200000\n300,-300,>1e7\n",
    "word in a remark": with_marks("Notes", "pore at the edge", "", "n/a", "DNF"),
    "cross under runout": with_marks("Run-out?", "", "", "", "x"),
    "cross under fracture": with_marks("Fracture", "x", "x", "x", ""),
    "booleans under failed": with_marks("failed", "TRUE", "TRUE", "TRUE", "FALSE"),
    "ones under runout": with_marks("runout", 0, 0, 0, 1),
    "yes under censored": with_marks("Censored", "no", "no", "no", "yes"),
}


@pytest.mark.parametrize("case", SAME)
def test_reads_as_the_clean_table(case):
    assert_reads(load(SAME[case]))


NEEDS_AN_OPTION = {
    "no header": (
        CLEAN.removeprefix(HEAD),
        "--column",
        {"columns": ["1=stress_amplitude [MPa]", "2=cycles"]},
    ),
    "no unit": (
        CLEAN.replace(" [MPa]", ""),
        r"--column 'stress_amplitude=stress_amplitude \[UNIT\]'",
        {"columns": "1=stress_amplitude [MPa]"},
    ),
    "censor 1 is failed": (
        with_marks("Censor", 1, 1, 1, 0),
        "--runout-when 'Censor=VALUE'",
        {"runout_when": "Censor=0"},
    ),
    "censored 1 is runout": (
        with_marks("censored", 0, 0, 0, 1),
        "--runout-when",
        {"runout_when": "censored=1"},
    ),
    "flags under an unknown header": (
        with_marks("Cracked", 1, 1, 1, 0),
        "--runout-when",
        {"runout_when": "Cracked=0.0"},
    ),
    "header against its name": (
        with_marks("Failure (1=runout)", 0, 0, 0, 1),
        "--runout-when",
        {"runout_when": "Failure=1"},
    ),
    "scale in an unknown header": (
        with_lives(12.5, 45, 1200, ">10000", header="Thousands of cycles on the counter"),
        "--column",
        {"columns": "2=cycles"},
    ),
    "ratio in a footnote": (
        CLEAN + "All tests at R = 0.1\n",
        "--stress-ratio 0.1",
        {"stress_ratio": 0.1},
    ),
    "letters": (
        with_marks("Result", "F", "F", "F", "S"),
        "--runout-when",
        {"runout_when": "Result=S"},
    ),
    "two lives": (
        with_marks("Life", 1, 2, 3, ">4").replace("10000000", ">1e7"),
        "could each be cycles",
        {"columns": "Nf=cycles"},
    ),
    "bare stress at another ratio": (
        "Stress [MPa],R,N\n801,0,12500\n801,0,45000\n600,0,1200000\n600,0,>1e7\n",
        "amplitude, maximum or range",
        {"columns": "Stress=stress_max"},
    ),
    "ratio in the title": (
        "Tests at R = 0.1\n" + CLEAN,
        "--stress-ratio 0.1",
        {"stress_ratio": 0.1},
    ),
    "greek code page": (
        with_lives(12500, 45000, 1200000, ">1e7").replace("Sa", "σa").encode("cp1253"),
        "could not be placed",
        {"encoding": "cp1253"},
    ),
}


@pytest.mark.parametrize("case", NEEDS_AN_OPTION)
def test_the_message_names_the_option_that_settles_it(case):
    content, message, options = NEEDS_AN_OPTION[case]
    with refused(matdb.DataError, message):
        load(content)
    assert_reads(load(content, **options))


def test_a_lone_point_before_three_digits_is_ambiguous():
    text = "Sa [MPa];N\n400;1.200\n300;45.000\n"
    with refused(matdb.DataError, "'1.200' is ambiguous; give --decimal comma"):
        load(text)
    assert_reads(load(text, decimal="comma"), [400, 300], [1200, 45_000], [0, 0])
    assert_reads(load(text, decimal="point"), [400, 300], [1.2, 45], [0, 0])
    assert_reads(load(text.replace("400", "400,5")), [400.5, 300], [1200, 45_000], [0, 0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("12500", "12k5").replace("300,100", "3OO,100"),
            "stress_amplitude.*row 5: '3OO'.*cycles.*row 2: '12k5'",
        ),
        ("title\n\n" + CLEAN.replace("45000", "<45000"), "row 5: '<45000'"),
        (CLEAN.replace("300,12", "Notched\n300,12"), "row 4: text inside the table"),
        (with_lives("12,5", "45.5", 1, 2), "cannot be read as cycles"),
        (CLEAN.replace("12500", ">12500"), "row 2: .* disagree"),
        (CLEAN.replace(",12500,failed", ',12500,"failed'), "row 2 opens a quotation mark"),
        ("Sa [MPa],N,note,lot\n400,900\n300,1,000,000\n", "row 3: there are more cells"),
        ("ID,Sa [MPa],Nf,Note\nA1,400,12500*,pore\nA2,350,45000,\n", "row 2: '12500\\*'"),
        ("Sa [MPa],Life\n,hours\n400,12.5\n300,99\n", "no life column"),
        ("Sa [MPa],Nf,Comment\n400,12,500\n350,45,000\n", "rows 2-3: a comma in the life"),
        ("Sa [MPa]\tNf\n1.200\t12500\n950\t99000\n", "'1.200' is ambiguous"),
        ("Strain amplitude [%],Nf\n0.008,500\n0.004,9000\n", "formatted as percentages"),
        (with_marks("Operator", "AB", "RO", "AB", "CD"), "row 3: Operator mentions a runout"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
    ],
)
def test_refusals_name_their_rows(content, message):
    with refused(matdb.DataError, message):
        load(content)


@pytest.mark.parametrize(
    ("unit", "megapascals"),
    [
        ("Mpa", 1),
        ("MPA", 1),
        ("KSI", KSI),
        ("N/mm²", 1),
        ("daN/mm2", 10),
        ("kgf/mm2", 9.80665),
        ("hbar", 10),
    ],
)
def test_stress_units(unit, megapascals):
    data = load(CLEAN.replace("MPa", unit))
    assert_reads(data, np.multiply(STRESS, megapascals))
    strength = matdb.fit(data, "basquin").strength(1e5).stress_max
    assert strength.to("MPa").magnitude == pytest.approx(strength.magnitude * megapascals)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("εa [%]", 0.4),
        ("Strain amplitude (µε)", 4000),
        ("Δε, mm/mm", 0.008),
        ("Dehnungsamplitude in %", "0,4"),
    ],
)
def test_strain_units(header, value):
    assert table_of(load(f"{header};N [cycle]\n{value};1000\n")).specimens["strain_amplitude"][
        0
    ] == pytest.approx(0.004)


@pytest.mark.parametrize(
    "header",
    [
        "Strain ratio",
        "log N",
        "Cycles to crack",
        "Residual stress [MPa]",
        "Su [MPa]",
        "Rε",
        "Frequency [Hz]",
    ],
)
def test_lookalike_headers_are_not_taken_for_fields(header):
    assert not read_header(header).known


@pytest.mark.parametrize("mark", [".", "/", "-", "n/a", ""])
def test_a_missing_life_keeps_its_row_and_is_listed(mark):
    fit = matdb.fit(load(CLEAN + f"350,{mark},\n"), "basquin", resamples=200)
    assert [
        (row["row"], row["left_out"]) for row in fit.to_dict()["specimens"] if row["left_out"]
    ] == [(6, "no-cycles")]
    assert "missing-values" in codes(fit)
    assert fit.report("r.html").exists()


def test_what_was_skipped_filled_or_doubtful_is_said():
    assert "row 6 (summary)" in load(SAME["footnotes and average"]).warnings[1].message
    assert "possible-runouts" in codes(load(with_marks("Mark", "", "", "", "*")))
    assert "filled-down" in codes(load(SAME["load once a group"]))
    assert "inverted-runouts" in codes(
        load(with_marks("Censor", 1, 1, 1, 0), runout_when="Censor=1")
    )
    assert "possible-runouts" in codes(load(with_marks("Notes", "", "broke in the grip", "", "")))


def test_unsigned_compression_is_named_and_the_rest_can_be_fitted():
    frame = synthetic_line(1).rename(columns={"stress_amplitude [MPa]": "Smax [MPa]"})
    frame.loc[12] = [500, 10, 1e5, "failed"]
    with refused(matdb.DataError, "row 13: with R above 1.*--where"):
        matdb.fit(frame, "basquin")
    fit = matdb.fit(frame, "basquin", where="stress_ratio < 1", resamples=200)
    assert fit.log_likelihood == matdb.fit(synthetic_line(1), "basquin").log_likelihood
    assert matdb.load_fit(fit.write("f.json")).counts["excluded"] == 1


def workbook(engine="xlsxwriter", **sheets):
    output = io.BytesIO()
    with pd.ExcelWriter(output, engine=engine) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
    return output.getvalue()


FRAME = pd.DataFrame({"σa (MPa)": STRESS, "Nf": [*CYCLES[:3], ">1e7"]})


@pytest.mark.parametrize("engine", ["xlsxwriter", "odf"])
def test_workbooks(engine):
    data = load(workbook(engine, about=pd.DataFrame({"Read me": ["synthetic"]}), tests=FRAME))
    assert_reads(data)
    assert list(table_of(data).specimens.rows) == [4, 5, 6, 7]
    both = workbook(engine, first=FRAME[:2], second=FRAME)
    with refused(matdb.DataError, "'first', 'second' with --sheet"):
        load(both)
    assert_reads(load(both, sheet=2))


def test_data_frame_and_standard_input():
    assert_reads(matdb.load(FRAME))
    result = CliRunner().invoke(
        app, ["import", "-", "--name", "piped"], input=GERMAN.encode("cp1252")
    )
    assert "'Lastwechsel' as cycles" in result.stderr
    assert_reads(matdb.load("piped"))


def test_sae_text():
    text = "#FileType= strain_life\n#DataType= raw\n#UNITS= mpa\n#E= 70000 or so\n#Su= 0\n"
    data = load(
        text
        + "".join(
            f"0.005 {2 * n} {s} 0. 0 0{' #runout' * r}\n"
            for s, n, r in zip(STRESS, CYCLES, RUNOUT, strict=True)
        )
    )
    assert_reads(data)
    assert data.metadata == {"modulus": "70000 mpa"}


def test_dry_run_stores_nothing_and_stored_assumptions_can_be_settled_later(cli, store):
    Path("t.csv").write_text(CLEAN.replace("stress_amplitude", "Stress"))
    assert "from 'Stress [MPa]' (assumed)" in cli("import", "t.csv", "--dry-run").stdout
    assert not store.exists()
    cli("import", "t.csv", "--name", "lab")
    assert codes(matdb.load("lab")) == {"assumed-stress-ratio", "assumed-amplitude"}
    assert codes(matdb.load("lab", stress_ratio=-1)) == {"assumed-amplitude"}
    settled = matdb.load("lab", stress_ratio=0, columns="Stress=stress_range")
    assert not settled.warnings
    assert_reads(settled, np.divide(STRESS, 2))


def test_limits(monkeypatch):
    with pytest.raises(matdb.DataError, match="1,001 columns"):
        load("1," * 1000 + "1\n")
    with pytest.raises(matdb.DataError, match="over 2,000,000 rows"):
        load(HEAD + "1,1\n" * 2_001_001)
    with Path("sparse").open("wb") as file:
        file.truncate(500_000_001)
    with pytest.raises(matdb.DataError, match="limit of 500 MB"):
        matdb.load("sparse")
    packed = io.BytesIO(workbook(tests=FRAME))
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2_000_000))
    monkeypatch.setattr(sheet, "MOST_BYTES", 1_000_000)
    with pytest.raises(matdb.DataError, match="holds 2 MB"):
        load(packed.getvalue())


def random_dialect(rng):
    """A synthetic table as text, and what it holds."""
    delimiter = rng.choice([",", ";", "\t", "|", "   "])
    comma = delimiter != "," and rng.random() < 0.5
    group = rng.choice(["", " ", "." if comma else ","])
    size = rng.randint(3, 12)
    stress = [rng.randint(100, 900) + 0.5 for _ in range(size)]
    cycles = [rng.randint(1000, 9_000_000) for _ in range(size)]
    runout = [rng.random() < 0.3 for _ in range(size)]
    lives = [f"{n:,}".replace(",", group) for n in cycles]
    unit = rng.choice(["{} [MPa]", "{} (Mpa)", "{}/MPa", "{}_MPA", "{} in N/mm²"])
    columns = {
        unit.format(rng.choice(["Sa", "σa", "Stress Amplitude", "SPANNUNGSAMPLITUDE"])): [
            str(s).replace(".", "," if comma else ".") for s in stress
        ]
    }
    header, no, yes = rng.choice(
        [
            (None, "", ">"),
            ("status", "failed", "runout"),
            ("Comment", "", "RO"),
            ("Runout", "0", "1"),
            ("Bruch", "ja", "nein"),
        ]
    )
    if header:
        columns[header] = [yes if r else no for r in runout]
    else:
        lives = [yes * r + life for r, life in zip(runout, lives, strict=True)]
    columns[rng.choice(["Nf", "cycles", "Lastwechsel", "Cycles to failure"])] = lives
    if rng.random() < 0.5:
        columns["Specimen"] = [f"S-{i}" for i in range(size)]
    names = rng.sample(list(columns), len(columns))
    rows = [names, *zip(*(columns[name] for name in names), strict=True)]
    pad = 30 if delimiter == "   " else 0
    lines = [
        delimiter.join(f'"{c}"' if delimiter in c else c.ljust(pad) for c in row) for row in rows
    ]
    lines = (
        rng.choice([[], ["Synthetic fatigue tests", ""], ["# comment"]])
        + lines
        + rng.choice([[], ["", "End of table"]])
    )
    return rng.choice(["\n", "\r\n", "\r"]).join(lines).encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    ), (stress, cycles, runout)


@pytest.mark.parametrize("seed", range(6))
def test_random_tables_in_random_dialects_come_back(seed):
    rng = random.Random(seed)
    for _ in range(50):
        content, truth = random_dialect(rng)
        assert_reads(load(content), *truth)


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 1, 8, 200])] = rng.choice(
            [b"", rng.randbytes(1), *(bytes([b]) for b in b',;"\n\t .-#9e'), content[:20]]
        )
    return bytes(content)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_mutated_input_is_read_or_refused_and_nothing_else(seed):
    rng, outcomes = random.Random(seed), set()
    texts = [each if isinstance(each, bytes) else each.encode() for each in SAME.values()]
    for content in [*rng.choices(texts, k=500), *[workbook(tests=FRAME)] * 6]:
        try:
            data = load(mutated(content, rng))
            outcomes.add("read" if as_json(data.summary()) else "")
        except matdb.MatdbError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
