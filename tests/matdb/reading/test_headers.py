"""Headers are read by their words, and claims on a field are ranked. All tables are synthetic."""

import random
from pathlib import Path

import pandas as pd
import pytest

import matdb
from fitting.core.wording import Setting
from matdb.datasets.dataset import table_of
from matdb.reading.headers import read_header
from matdb.reading.naming import name_columns
from tests.refusals import refused
from tests.support import codes

CASES = Path(__file__).parents[2] / "cases" / "tables"
LIVES = [21_000, 64_000, 240_000, 880_000, 2_000_000]


def labelled():
    for line in (Path(__file__).parent / "labelled_headers.txt").read_text("utf-8").splitlines():
        if line.startswith("="):
            label = line[2:]
        elif not line.startswith("#"):
            yield from ((header, label) for header in line.split(" | "))


def label_of(text):
    header = read_header(text)
    if not header.known:
        return "nothing"
    return " ".join(
        filter(None, [header.name, header.unit and f"[{header.unit}]", "?" if header.bare else ""])
    )


def placed(headers, **stated):
    found, _ = name_columns(headers, stated, read_header)
    return {each.name: text for text, each in zip(headers, found, strict=True) if each.known}


def offered(wording):
    """Each value that some advice gives to `columns`."""
    if isinstance(wording, tuple):
        return [each for part in wording for each in offered(part)]
    return [wording.value] if isinstance(wording, Setting) and wording.value else []


def with_column(header, values=LIVES):
    lines = [f"Sa [MPa];R;{header};runout"] + [
        f"{400 - 40 * at};-1;{value};{'y' if at == 4 else ''}" for at, value in enumerate(values)
    ]
    Path("t.csv").write_text("\n".join(lines), encoding="utf-8")
    return "t.csv"


def specimens(source, **options):
    return table_of(matdb.load(source, **options)).specimens


def test_labelled_headers():
    headers = dict(labelled())
    assert len(headers) > 200
    assert {h: label_of(h) for h, label in headers.items() if label_of(h) != label} == {}


def test_order_and_style_do_not_matter_but_an_unknown_word_does():
    rng = random.Random(15)
    styles = [" ".join, "_".join, "".join, lambda words: "".join(map(str.title, words))]
    for _ in range(200):
        measure = rng.choice(["max", "min", "mean", "range", "amplitude"])
        words = rng.sample(["stress", measure, rng.choice(["net", "nominal", "applied"])], 3)
        style = rng.choice(styles)
        assert label_of(f"{style(words)} [MPa]") == f"stress_{measure} [MPa]"
        words.insert(rng.randrange(4), rng.choice(["residual", "shear", "weld", "notch"]))
        assert label_of(f"{style(words)} [MPa]") == "nothing"


@pytest.mark.parametrize(
    ("read", "others"),
    [
        (["Sa [MPa]", "cycles"], ["Total cycles", "Cycles at failure", "Total reversals"]),
        (["Sa [MPa]", "Nf"], ["Life (predicted)", "Cycles (1st crack)", "疲劳寿命"]),
        (["Sa [MPa]", "Cycles at failure"], ["N", "Total cycles", "Cycles to crack initiation"]),
        (["Smax [MPa]", "R", "N"], ["Gross stress max [MPa]", "Measured stress ratio"]),
        (["Smax [MPa]", "R", "N"], ["Measured stress amplitude [MPa]", "Applied load [kN]"]),
        (["Smax [MPa]", "N"], ["Net stress range [MPa]", "Axial strain [%]"]),
        (["Smax [MPa]", "R", "N"], ["Measured strain amplitude [%]"]),
        (["load [kN]", "status"], ["Net stress amplitude [MPa]"]),
        (["Rm [MPa]"], ["Charge", "Deformation [%]", "Applied load [kN]"]),
        (["Stress [MPa]", "N"], ["Net stress [MPa]"]),
        (["εa [%]", "N"], ["Measured strain range [%]", "Stable stress amplitude", "Test stress"]),
        (["Nominal stress amplitude [MPa]", "Mean stress [MPa]", "R", "N"], []),
        (["Max net stress [MPa]", "Min net stress [MPa]", "N"], []),
    ],
)
def test_a_lesser_claim_leaves_the_table_as_it_was(read, others):
    assert sorted(placed([*others, *read]).values()) == sorted(read)


def test_a_life_that_is_passed_over_is_named_and_can_be_chosen():
    frame = pd.DataFrame({"Sa [MPa]": [300], "R": [-1], "cycles": [10], "Total cycles": [20]})
    assert "unread-column" in codes(matdb.load(frame))
    assert specimens(frame)["cycles"][0] == 10
    assert specimens(frame, columns={"4": "cycles"})["cycles"][0] == 20


@pytest.mark.parametrize(
    "headers",
    [
        ["Net stress max [MPa]", "Gross stress max [MPa]"],
        ["Net stress max [MPa]", "Gross stress min [MPa]"],
    ],
)
def test_net_and_gross_stresses_are_not_mixed(headers):
    with refused(matdb.DataError, "--column", "ambiguous-column") as caught:
        placed(headers)
    assert len(placed(headers, **offered(caught.value.advised)[0])) == 1


@pytest.mark.parametrize("header", ["cycles", "Total cycles", "Smax [MPa]", "Life (x 7)", "N"])
def test_any_column_can_be_set_aside(header):
    assert placed([header], **{header: "other"}) == {}


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Laufzeit", LIVES),
        ("Ömür (çevrim)", LIVES),
        ("Cycles to crack initiation", LIVES),
        ("Life (predicted)", LIVES),
        ("Counter", [*LIVES[:4], ">2000000"]),
        ("Counter in thousands", [life // 1000 * 10 for life in LIVES]),
        ("", LIVES),
    ],
)
def test_an_unplaced_life_never_makes_a_staircase(header, values):
    with refused(matdb.DataError, "could be the life", "missing-column") as caught:
        specimens(with_column(header, values))
    as_life, as_other = offered(caught.value.advised)
    expected = [life * 10 for life in LIVES] if "thousands" in header else LIVES
    assert list(specimens("t.csv", columns=as_life)["cycles"]) == expected
    assert matdb.load("t.csv", columns=as_other).kind == "staircase"


def test_a_life_with_no_header_is_named_by_its_place_in_the_file():
    source = with_column(";", [f";{life}" for life in LIVES])
    with refused(matdb.DataError, "'column 4' could be the life") as caught:
        specimens(source)
    assert list(specimens(source, columns=offered(caught.value.advised)[0])["cycles"]) == LIVES


def test_a_logarithm_is_not_offered_as_the_life():
    with refused(matdb.DataError, "logarithm") as caught:
        specimens(with_column("log N", [4.3, 4.8, 5.4, 5.9, 6.3]))
    assert offered(caught.value.advised) == [{"log N": "other"}]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Test n.", range(1, 6)),
        ("Cycle limit", [10**7] * 5),
        ("Serial", range(240_101, 240_106)),
        ("Actuator [N]", [2000, 4000, 6000, 8000, 9000]),
    ],
)
def test_a_staircase_with_other_numbers_is_not_questioned(header, values):
    assert matdb.load(with_column(header, values)).kind == "staircase"


def test_ncycles_is_the_life():
    found = specimens(CASES / "ncycles_header.csv")
    assert (found.failed.sum(), (~found.failed).sum()) == (8, 2)


def test_a_bad_life_is_named_under_a_header_with_a_slash():
    with refused(matdb.DataError, "row 10"):
        specimens(CASES / "life_slash_cycles_bad_cell.csv")


@pytest.mark.parametrize("stated", [{}, {"strain": "strain_amplitude [%]"}])
def test_strains_per_mille_are_told_their_unit(stated):
    with refused(matdb.DataError, "per mille") as caught:
        specimens(CASES / "strain_permille.csv", columns=stated)
    found = specimens(CASES / "strain_permille.csv", columns=offered(caught.value.advised)[0])
    assert found["strain_amplitude"][0] == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("header", "strains", "advice"),
    [
        ("εa", [0.8, 0.5, 0.3], "percentages"),
        ("εa [%]", [8000, 5000, 3000], "microstrain"),
        ("εa [%]", [80, 0.5, 0.3], "correct the value"),
    ],
)
def test_the_likely_unit_of_strain_suits_the_whole_column(header, strains, advice):
    with refused(matdb.DataError, advice):
        specimens(pd.DataFrame({header: strains, "cycles": [500, 4000, 60_000]}))
