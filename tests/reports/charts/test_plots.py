import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

import matdb
from tests.support import XIII, synthetic_line

HANDBOOK = "mil-hdbk-5j-7075-t6-sheet"


def curves(axes, style):
    """The points of each coloured line of a style, without its gaps."""
    lines = [x for x in axes.lines if x.get_linestyle() == style and x.get_linewidth() > 1]
    return [xy[np.isfinite(xy).all(axis=1)].T for x in lines if len(xy := x.get_xydata())]


def legend(axes):
    return [text.get_text().replace("\n", " ") for text in axes.get_legend().get_texts()]


def test_figures_save_in_three_formats(cli, quick_walker):
    fit = quick_walker.write("f.json")
    assert cli.json("plot", fit, HANDBOOK, "-o", "p.png") == {"figure": "p.png"}
    cli("plot", fit, "--kind", "haigh", "-o", "p.pdf")
    cli("report", fit, "-o", "p.svg")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert "Mean stress [ksi]" in PdfReader("p.pdf").pages[0].extract_text()
    assert "Life by stress ratio" in Path("p.svg").read_text()


@pytest.mark.parametrize("level", [{}, {"reliability": 0.9, "confidence": 0.95}])
def test_haigh_lines_are_the_predicted_strengths_and_solid_only_where_tested(quick_walker, level):
    axes = quick_walker.plot(kind="haigh", cycles=1e5, **level)
    (solid,), (whole,), (limit,) = (curves(axes, style) for style in ("-", "--", ":"))
    mean, amplitude = whole
    ratio = (mean - amplitude) / (mean + amplitude)
    expected = quick_walker.strength(1e5, ratio, **level).stress_amplitude.magnitude
    assert amplitude == pytest.approx(expected, rel=1e-6)
    tested = (solid[0] - solid[1]) / (solid[0] + solid[1])
    assert (tested.min(), tested.max()) == pytest.approx((-4, 0.5))
    assert ratio.max() > 0.5
    assert limit[:, 1:].tolist() == [[0, 82.5], [82.5, 0]]


def test_published_constants_are_never_solid():
    assert curves(matdb.load_fit(HANDBOOK).plot(kind="haigh"), "-") == []


def test_overlay_is_in_one_unit_at_one_ratio_and_level(quick_walker):
    other = matdb.fit(synthetic_line(1, (-1, 0)), "walker", synthetic=True, resamples=200)
    level = {"reliability": 0.9, "confidence": 0.95}
    axes = matdb.plot([quick_walker, other], stress_ratio=0, labels=["_a", r"$\x{$"], **level)
    assert axes.get_ylabel() == "Stress amplitude [ksi]"
    for fit, (lives, loads) in zip([quick_walker, other], curves(axes, "-"), strict=True):
        expected = fit.strength(lives, 0, **level).stress_amplitude.to("ksi").magnitude
        assert loads == pytest.approx(expected)
    assert legend(axes)[:2] == ["_a", r"SYNTHETIC $\x{$"]
    axes.figure.savefig("p.png")  # mathtext would fail on that label


def test_fits_that_cannot_share_axes_are_refused(cli, quick_walker):
    fit = quick_walker.write("f.json")
    at_zero = matdb.fit(XIII, "basquin", where="stress_ratio == 0", resamples=200).write("z.json")
    for arguments, reason in [
        ((fit, "dowling-7075-t6511"), "cannot share axes"),
        ((fit, "dowling-7075-t6511-cyclic"), "not a curve of life"),
        ((fit, at_zero, "--stress-ratio", -1), "holds at R = 0 only"),
        ((fit, HANDBOOK, "--reliability", 0.9, "--confidence", 0.95), "no bounds"),
        ((at_zero, "--kind", "haigh"), "mean-stress term"),
        ((HANDBOOK, "--kind", "residuals"), "no specimens"),
    ]:
        assert reason in cli.error("plot", *arguments, "-o", "p.png")
    for arguments in [
        (fit, "--cycles", "1e5"),
        (fit, "--kind", "pie"),
        (fit, fit, "--kind", "bands"),
    ]:
        cli.error("plot", *arguments, "-o", "p.png", status=2)
    assert not Path("p.png").exists()


def test_plot_draws_on_the_users_axes_and_never_mixes_units():
    fit = matdb.fit(synthetic_line(1), "basquin", synthetic=True, resamples=200)
    mine, other = Figure().subplots(2)
    assert fit.plot(mine) is mine
    matdb.fit(synthetic_line(2), "basquin", resamples=200).plot(mine)
    assert "SYNTHETIC" in mine.get_title("left")
    assert not other.lines
    with pytest.raises(matdb.UsageError, match=r"already show Stress amplitude \[MPa\]"):
        fit.to("ksi").plot(mine)


def test_a_long_name_does_not_push_the_synthetic_label_off_a_figure():
    path = Path("n" * 150 + ".csv")
    synthetic_line(1).to_csv(path, index=False)
    axes = matdb.fit(path, "basquin", synthetic=True, resamples=200).plot(kind="probability")
    assert axes.get_title("left").endswith("... SYNTHETIC")


def test_notebook_display_keeps_its_styles_to_itself():
    fit = matdb.fit(
        synthetic_line(1).assign(lot="<i>"), "basquin", where="lot == '<i>'", resamples=200
    )
    html = fit._repr_html_()
    (style,) = re.findall("<style>(.*?)</style>", html, re.DOTALL)
    selectors = [
        each.strip() for rule in re.findall(r"([^{}]+){", style) for each in rule.split(",")
    ]
    assert {each.split()[0] for each in selectors} == {".matdb-fit"}
    assert "<i>" not in html
    assert "sigma_f" in html
    assert html.count("<img") == 1


def test_plotting_leaves_pyplot_alone():
    code = f"import sys, matdb; matdb.plot(matdb.load_fit('{HANDBOOK}'), 'p.png'); "
    code += "print('matplotlib.pyplot' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
