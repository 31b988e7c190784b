import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pint
import pytest

import matdb
from tests.support import KSI, XIII, codes, synthetic_line, values


def test_every_public_name_is_there_and_documented():
    for name in set(matdb.__all__) - {"__version__"}:
        assert getattr(matdb, name).__doc__


def test_loads_may_be_text_quantities_or_arrays(walker):
    life = walker.life(stress_max="40 ksi", stress_ratio=0)
    assert type(life) is float
    foreign = pint.UnitRegistry().Quantity(np.array([40 * KSI, 50 * KSI]), "N/mm**2")
    assert walker.life(stress_max=foreign, stress_ratio=0)[0] == pytest.approx(life)
    assert walker.life(stress_max=["40 ksi", "40000 psi"], stress_ratio=[0, 0]) == pytest.approx(
        life
    )
    assert walker.life(stress_amplitude="20 ksi", stress_mean="20 ksi") == pytest.approx(life)
    strength = walker.strength(cycles=life, stress_ratio=0)
    assert (strength.stress_range - pint.Quantity(40, "ksi")).magnitude == pytest.approx(
        0, abs=1e-9
    )


def test_a_bare_life_warns_when_it_is_extrapolated_or_the_ratio_is_assumed(walker):
    with pytest.warns(matdb.MatdbWarning, match="Extrapolated"):
        walker.life(stress_max="5 ksi", stress_ratio=0)
    with pytest.warns(matdb.MatdbWarning, match="R = -1 is assumed"):
        walker.life(stress_max="40 ksi")


@pytest.mark.parametrize(
    "options", [{}, {"method": "ols"}, {"distribution": "weibull", "fix": "sigma_f=200 ksi"}]
)
def test_a_fit_file_is_self_contained(options):
    fit = matdb.fit(XIII, "walker", where="yield_lot != low", resamples=300, **options)
    again = matdb.load_fit(fit.write("fit.json"))
    assert again.to_dict() == fit.to_dict() == json.loads(Path("fit.json").read_text())
    assert again.allowables().rows == fit.allowables().rows
    metric = again.to("MPa").strength(1e5, 0, reliability=0.9, confidence=0.95).stress_max
    assert metric.magnitude == pytest.approx(
        fit.allowables(1e5, 0).rows[0]["stress_max"]["value"] * KSI
    )


def test_edited_constants_get_no_bounds(walker):
    document = walker.to_dict()
    document["parameters"]["sigma_f"]["value"] *= 1.1
    Path("fit.json").write_text(json.dumps(document))
    with pytest.raises(matdb.FitError, match="saved sigma_f"):
        matdb.load_fit("fit.json").allowables()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("matdb.fit/1", "matdb.fit/9", "newer matdb"),
        ('"recipe"', '"r"', "damaged"),
        ("{", "[", "not valid JSON"),
        ("-0.1607", "0.1607", "b cannot be"),
        ('"status": "failed"', '"status": "broke"', "every status"),
        ('"status": "failed"', '"status": "runout"', "damaged"),
    ],
)
def test_damaged_fit_files_are_named(walker, old, new, expected):
    Path("fit.json").write_text(json.dumps(walker.to_dict()).replace(old, new))
    with pytest.raises(matdb.DataError, match=expected):
        matdb.load_fit("fit.json")


def test_fit_by_is_one_fit_for_each_group():
    fits = matdb.fit_by(XIII, "basquin", "stress_ratio", where="stress_ratio <= 0")
    assert list(fits) == [-4, -2, -1, -0.5, 0]
    assert values(fits[-1]) == values(matdb.fit(XIII, "basquin", where="stress_ratio == -1"))


def test_fit_by_takes_any_text_as_a_group():
    data = synthetic_line(1, replicates=4)
    names = ['a "b" and c', "d's == \\e"]
    data["the lot"] = names * 8
    fits = matdb.fit_by(data, "basquin", "the lot")
    assert {name: len(fit.to_dict()["specimens"]) for name, fit in fits.items()} == dict.fromkeys(
        names, 8
    )


def test_fit_by_names_the_groups_that_fail():
    with pytest.raises(matdb.FitError, match="double-shear riveted joint.*one load level"):
        matdb.fit_by("smith-1965-joints", "basquin", "configuration")


def test_choosing_rows_by_life_is_warned_of():
    assert "selected-by-life" in codes(
        matdb.fit(XIII, "walker", where="cycles > 1000", resamples=200)
    )


@pytest.mark.parametrize("name", ["fitting", "reports"])
def test_a_file_that_shadows_ours_is_named_and_not_run(name):
    Path(f"{name}.py").write_text("print('ran')")
    done = subprocess.run([sys.executable, "-c", "import matdb"], capture_output=True, text=True)
    assert f"{name}.py hides" in done.stderr
    assert done.stdout == ""


def test_help_does_not_import_the_heavy_libraries():
    code = "import sys, matdb.cli.main; print({'numpy', 'pint', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_unit_may_be_one_of_pints(walker):
    import pint

    assert walker.to(pint.get_application_registry().MPa).unit == "MPa"
