"""Whatever shows one fit names its load, its conditions and its group."""

import html
import re
from pathlib import Path

import openpyxl
import pytest

import matdb
from fitting.fits.predict_life import Level
from matdb.results.fit import core_of
from matdb.web.app import application
from reports.charts.for_fit import fit_charts
from reports.export import FORMATS
from tests.matdb.web.visitor import HOME, Visitor, errors

CASES = Path(__file__).parents[1] / "cases" / "fits"
FORCE = {"stress_ratio": 0.1, "columns": {"Load (kN)": "load_max"}}
LOADS = {
    "force_sn": ("Force amplitude [kN]", "force_max"),
    "stress_level_ratio": ("Load amplitude [scale of Smax/fc]", "load_max"),
    "strain_three_levels": ("Strain amplitude [-]", "strain_max"),
}


def copied(case, folder):
    path = folder / "lab.csv"
    path.write_bytes((CASES / f"{case}.csv").read_bytes())
    return path


def fitted(path):
    ratio = FORCE if "kN" in path.read_text() else {}
    return matdb.fit(path, "basquin", resamples=200, **ratio)


def text_of(path):
    if path.suffix == ".xlsx":
        return "\n".join(str(row) for sheet in openpyxl.load_workbook(path) for row in sheet.values)
    return re.sub(r"base64,[\w+/=]+", "", path.read_text(encoding="utf-8"))


def stray_words(text):
    """What a user types, for an option, a column or a model, is the same for any load."""
    text = re.sub(r"--stress-ratio|as stress_ratio|equivalent-stress", "", text)
    return re.findall(r"(?i).{0,30}(?:stress|\bMPa).{0,30}", text)


@pytest.mark.parametrize("case", LOADS)
def test_no_output_calls_another_load_a_stress(case, tmp_path):
    fit, (axis, field) = fitted(copied(case, tmp_path)), LOADS[case]
    table, strength = fit.allowables(), fit.strength(10)
    shown = {"fit": str(fit), "table": str(table), "strength": str(strength)}
    shown |= {"frames": table.to_frame().to_csv() + strength.to_frame().to_csv()}
    shown |= {to: fit.export(to).text for to in ("csv", "python")}
    shown["table.csv"] = text_of(table.write(tmp_path / "table.csv"))
    for name in ("r.md", "r.csv", "r.xlsx"):
        fit.report(tmp_path / name)
        shown[name] = text_of(tmp_path / name)
    charts = fit_charts(core_of(fit), Level(0.9, 0.95))
    shown["figures"] = "\n".join(
        " ".join([c.title, c.x.label, c.y.label, c.caption, *(each.label for each in c.layers)])
        for c in charts
    )
    assert {name: found for name, text in shown.items() if (found := stray_words(text))} == {}
    assert charts[0].y.label == axis
    assert all(field in shown[name] for name in shown.keys() - {"fit", "strength", "figures"})
    assert table.to_dict()["load"] == {"name": core_of(fit).load.name, "unit": fit.unit}


def test_a_force_is_exported_as_a_force_or_not_at_all(tmp_path):
    fit, module = fitted(copied("force_sn", tmp_path)), {}
    exec(fit.export("python").text, module)
    force = fit.strength(1e5).stress_max.m_as("kN")
    assert module["life"](force_max=force, load_ratio=0.1) == pytest.approx(1e5, rel=1e-3)
    for to in set(FORMATS) - {"csv", "python"}:
        with pytest.raises(matdb.FitError, match="its load is force"):
            fit.export(to)


def test_a_fit_carries_its_conditions_and_group():
    fits = matdb.fit_by(CASES / "programme.csv", "walker", by=["Temp", "Kt"], resamples=200)
    fit = fits[600, 3]
    assert "Kt 3; Temperature 600" in str(fit).splitlines()[0]
    assert "not selected" not in str(fit)
    for to in ("nastran", "csv", "python"):
        assert "Kt = 3; Temperature = 600" in fit.export(to, stress_ratio=-1).text


def test_the_workbench_settles_mixed_conditions():
    matdb.import_data(CASES / "programme.csv", "lab")
    web, asked = Visitor(application(), base_url=HOME), {"model": "walker", "resamples": "200"}
    error = errors(web.page("/fit", 422, source="lab", **asked))["pool_different"]
    advised = re.search(r"“Pool rows that differ in” set to (\S+)\.", error)[1]
    page = web.page("/fit", source="lab", pool_different=advised, **asked)
    assert not errors(page)
    assert "Allowables at" in page


def test_the_workbench_names_a_force():
    matdb.import_data(CASES / "force_sn.csv", "lab", **FORCE)
    web = Visitor(application(), base_url=HOME)
    page = web.page("/fit", source="lab", model="basquin", resamples="200", unit="lbf")
    seen = html.unescape(re.sub(r"<[^>]+>", "\n", page))
    assert "force_max [lbf]" in seen
    assert stray_words(seen) == []


def test_rows_of_other_conditions_are_not_left_out(tmp_path):
    where = "Kt == 3 and Temp == 600 and Heat != H3"
    fit = matdb.fit(CASES / "programme.csv", "walker", where=where, resamples=200)
    rows = [line.split(",") for line in (CASES / "programme.csv").read_text().splitlines()]
    own = {row[0]: row[1] for row in rows if row[2:4] == ["600", "3"]}
    for each in (fit, matdb.load_fit(fit.write(tmp_path / "fit.json"))):
        assert f"censored, {list(own.values()).count('H3')} left out" in str(each)
        for name in ("r.md", "r.xlsx"):
            each.report(tmp_path / name)
            assert set(re.findall(r"S\d{3}", text_of(tmp_path / name))) == own.keys()
