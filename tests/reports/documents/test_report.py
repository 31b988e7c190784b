import re
from pathlib import Path

import numpy as np
import pytest

import matdb
from fitting.core.chart import Band, Markers, Trace
from fitting.fits.predict_life import Level
from matdb.results.fit import core_of
from reports.charts.life import life_charts
from reports.layout.numbers import significant
from tests.support import synthetic_line


def test_report_is_one_self_contained_page(cli, quick_walker):
    cli("report", quick_walker.write("f.json"), "-o", "r.html")
    page = Path("r.html").read_text()
    assert re.findall("<h2>(.*?)</h2>", page) == [
        "Constants",
        "Figures",
        "Allowables",
        "Specimens",
        "Recipe",
    ]
    assert [address[:5] for address in re.findall('(?:src|href)="([^"]*)', page)] == ["data:"] * 5
    assert page.count("left out: static") == 87
    assert matdb.load("smith-1965-unnotched").content_hash in page


def test_every_specimen_is_drawn_as_what_it_is(quick_walker):
    charts = life_charts(core_of(quick_walker), Level(0.9, 0.95))
    for chart in charts:
        assert re.search(r"\[.+\]$", chart.x.label)
        assert re.search(r"\[.+\]$", chart.y.label)
    for chart in charts[:2]:
        marks = [layer for layer in chart.layers if isinstance(layer, Markers)]
        assert sum(len(each.x) for each in marks) == 386
        assert sum(len(each.x) for each in marks if each.hollow) == 87
        assert sum(len(each.x) for each in marks if each.arrow) == 29


def test_drawn_bands_are_the_ones_predicted():
    fit = matdb.fit(synthetic_line(1), "basquin", resamples=200)
    layers = life_charts(core_of(fit), Level(0.9, 0.95))[0].layers
    for band, kind in zip(
        (x for x in layers if isinstance(x, Band)), ("prediction", "confidence"), strict=True
    ):
        low, high = fit.predict(cycles=band.x, band=kind).band
        assert np.allclose([band.low, band.high], [low.magnitude, high.magnitude])
    (bound,) = (x for x in layers if isinstance(x, Trace) and "Tolerance" in x.label)
    assert np.allclose(
        bound.y, fit.strength(bound.x, reliability=0.9, confidence=0.95).stress_amplitude.magnitude
    )


def test_users_text_stays_text():
    text = r"<script>alert(1)</script> $\nonsense{$ {{ 7*7 }} [red]"
    data = synthetic_line(1).assign(lot=text, **{text: 1})
    fit = matdb.fit(
        data, "basquin", material=text, synthetic=True, where=f"lot == '{text}'", resamples=200
    )
    page = fit.report("r.html").read_text()
    assert "<script>" not in page
    assert page.count("&lt;script&gt;alert(1)&lt;/script&gt; $\\nonsense{$ {{ 7*7 }} [red]") > 12
    assert "SYNTHETIC" in page
    assert text in str(fit)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (24.4399, "24.43"),
        (82.49999999999999, "82.50"),
        (99_999.9, "99,990"),
        (0.0045678, "0.004567"),
        (5.68816e8, "568,800,000"),
    ],
)
def test_rounding_down(value, text):
    assert significant(value, 4, down=True) == text
