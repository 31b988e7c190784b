"""A column of lots that the bounds ignore is warned of, once."""

import numpy as np
import pandas as pd
import pytest

import matdb
from fitting.core.lot_columns import names_lots
from tests.support import codes, synthetic_line

LOTS = """lot;Heat;BATCH;melt;Cast;plate;build;Heat No.;Heat #;heat_id;HeatNumber;Lot-Nr.;yield_lot
;Powder batch;Build ID;Build job;Heat/Lot;Heat (No.);Charge;Chargen-Nr.;Chargennummer;Schmelze;Los
;N° de coulée;Lot de matière;Nº de colada;Lote;Numero di lotto;Colata;炉号;批次号;ロット番号;バッチ
;Material heat;Plate no;batches"""
OTHERS = """heat treatment;Heat treat;heat_treated;plate thickness;Plate thickness [mm];slot;pilot
;build direction;Build orientation;build height;specific heat;as cast;Cast iron;cast steel;plot
;lot size;specimens per batch;position on plate;Charge [kN];Charge [N];Charge max;melt pool depth
;heat input;preheat;template;plate material;Losgröße;热处理;specimen;no"""


def headers(text):
    return text.replace("\n", "").split(";")


def test_headers_of_lots_are_told_from_their_neighbours():
    assert [each for each in headers(LOTS) if not names_lots(each)] == []
    assert [each for each in headers(OTHERS) if names_lots(each)] == []


def labelled(**columns):
    frame = synthetic_line(3, replicates=6, limit=np.inf)
    return frame.assign(**{name: np.resize(cells, len(frame)) for name, cells in columns.items()})


def ignored(frame, **options):
    notes = matdb.fit(frame, "basquin", resamples=200, **options).warnings
    return [note for note in notes if note.code == "lots-ignored"]


@pytest.mark.parametrize("header", ["Heat No.", "Charge", "plate", "炉号"])
@pytest.mark.parametrize("cells", [["a", "b", "c"], [4711, 4712, 4713]])
def test_the_advice_ends_the_warning(header, cells):
    frame = labelled(**{header: cells})
    (note,) = ignored(frame)
    (setting,) = note.settings
    fit = matdb.fit(frame, "basquin", resamples=200, **{setting.name: setting.value})
    assert (fit.covers, "lots-ignored" in codes(fit)) == ("new-lot", False)


def test_a_weak_lot_is_named_once():
    frame = labelled(heat=["a", "b", "c"])
    frame.loc[frame.heat == "b", "cycles"] /= 5
    assert "'b' is the weakest" in ignored(frame)[0].statement
    assert "column-effect" not in codes(matdb.fit(frame, "basquin"))
    by_lot = matdb.fit(frame, "basquin", lot="heat", resamples=200)
    (note,) = (each for each in by_lot.warnings if each.code == "lot-effect")
    assert "allow for scatter between lots" in note.statement
    assert by_lot.to_dict()["tables"]["checks"][-1]["result"] == "allowed for"


def test_only_several_lots_among_the_fitted_rows_count():
    frame = labelled(heat=["a", "b"])
    assert not ignored(frame, where="heat == a")
    assert not ignored(frame, bounds_for="tested-lots")
    assert not ignored(labelled(cast=["yes", "no"]))
    assert not ignored(labelled(plate=range(100)))
    assert ignored(labelled(group=["Heat 1", "Heat 2"]))


def test_a_second_column_counts_if_it_parts_the_rows_differently():
    frame = labelled(heat=["a", "b", "c"], melt=[1, 2, 3], plate=["x", "y"])
    assert [note.settings[0].value for note in ignored(frame, lot="heat")] == ["plate"]


def test_a_staircase_is_told_to_part_its_lots():
    steps = [300, 310, 320, 310, 300, 310, 300, 290, 300, 310, 320, 310, 300, 310, 320]
    status = np.where(np.diff(steps, append=310) < 0, "failed", "runout")
    frame = pd.DataFrame({"stress_amplitude [MPa]": steps, "status": status})
    fit = matdb.fit(frame.assign(heat=["a"] * 8 + ["b"] * 7), "staircase")
    (note,) = (each for each in fit.warnings if each.code == "lots-ignored")
    assert note.settings[0].name == "by"
    assert "Covers the tested lots only." in fit.report("r.md").read_text()
    assert fit.allowables().rows[0]["covers"] == "tested-lots"
