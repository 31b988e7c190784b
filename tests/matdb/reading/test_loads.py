"""Histories and spectra as loggers and people write them. All are synthetic."""

import pickle
import shlex
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import matdb
from fitting.life.hysteresis import stresses_at_reversals
from tests.support import codes, in_terminal

CASES = Path(__file__).parents[2] / "cases" / "loads"
CURVE = CASES / "curve.toml"
GUSTS = np.array([0, 180, -60, 120, -150, 210, -30, 90, 0.0])
needs_rpc = pytest.mark.skipif(not find_spec("rpc3"), reason='needs the extra "rpc"')


def blocks_by_hand(amplitudes, counts=1):
    return 1 / np.sum(counts / (0.5 * (np.array(amplitudes) / 28854) ** -5.0))


# Rainflow by hand from 210: 90 to 0, -30 to 180, -60 to 120, and 210 to -150.
GUST_LIFE = pytest.approx(blocks_by_hand([45, 105, 90, 180]))


def miner(**options):
    return matdb.miner(CURVE, mean_stress_rule="none", **options)


def written(content):
    Path("f").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "f"


def rpc(channels, *, frame=8, group=16, kind="<i2", fill=0, **more):
    """Laid out as MTS describes it. Each channel is a name, a unit, a scale and stored values."""
    frames = -(-len(channels[0][3]) // frame)
    header = {"FILE_TYPE": "TIME_HISTORY", "DELTA_T": "1E-02", "CHANNELS": len(channels)}
    header |= {"PTS_PER_FRAME": frame, "PTS_PER_GROUP": group, "FRAMES": frames, **more}
    data = np.full((len(channels), -(-frames * frame // group) * group), fill, kind)
    for at, (name, unit, scale, values) in enumerate(channels):
        own = {"DESC": name, "UNITS": unit, "SCALE": scale, "UPPER_LIMIT": 1, "LOWER_LIMIT": -1}
        header |= {f"{key}.CHAN_{at + 1}": value for key, value in own.items()}
        data[at, : len(values)] = values
    blocks = -(-(len(header) + 3) // 4)
    start = {"FORMAT": "BINARY", "NUM_HEADER_BLOCKS": blocks, "NUM_PARAMS": len(header) + 3}
    text = "".join(f"{key:\0<32}{value!s:\0<96}" for key, value in (start | header).items())
    groups = data.reshape(len(channels), -1, group).swapaxes(0, 1)
    return text.ljust(512 * blocks, "\0").encode("latin-1") + groups.tobytes()


def test_a_life_column_is_not_the_count():
    found = miner(spectrum=CASES / "spectrum_life_column.csv").blocks
    assert found == pytest.approx(blocks_by_hand([150, 100], np.array([10, 1000])))
    assert found == pytest.approx(929_420_000, rel=1e-4)


@pytest.mark.parametrize(
    "headers",
    ["n,N", "ni,Ni", "Cycles,Nf", "Cycles per flight,Life", "Occurrences,Cumulative cycles"],
)
def test_counts_beside_other_numbers_of_cycles(headers):
    found = miner(spectrum=written(f"Sa [MPa],Sm [MPa],{headers}\n150,0,10,50000\n"))
    assert found.cycles_per_block == 10


def test_a_life_alone_is_the_count_only_of_a_test():
    written("Sa [MPa],Sm [MPa],Cycles to failure\n150,0,50000\n")
    with pytest.raises(matdb.DataError, match="like a life"):
        miner(spectrum="f")
    assert miner(spectrum="f", columns={"3": "cycles"}).cycles_per_block == 50000
    assert matdb.calibrate(CURVE, spectrum="f").test["cycles_per_block"] == 50000


def test_a_capital_n_beside_a_possible_count_is_not_guessed():
    with pytest.raises(matdb.DataError, match="like a life"):
        miner(spectrum=written("Sa [MPa],Sm [MPa],n1,N\n150,0,10,50000\n"))
    assert miner(spectrum="f", columns={"n1": "cycles"}).cycles_per_block == 10


def test_ranges_alone_serve_only_where_the_mean_is_ignored():
    ranges = CASES / "spectrum_range_only.csv"
    expected = blocks_by_hand([150, 100, 50], np.array([10, 1000, 100000]))
    assert miner(spectrum=ranges).blocks == pytest.approx(expected)
    with pytest.raises(matdb.DataError, match="mean_stress_rule='none'"):
        matdb.miner(CURVE, spectrum=ranges, mean_stress_rule="swt")
    with pytest.raises(matdb.UsageError, match="needs the peaks"):
        miner(spectrum=ranges, ground_stress="-200 MPa")


def test_histories_with_stamps_settings_and_comments():
    assert miner(history=CASES / "history_timestamp.csv").blocks == GUST_LIFE
    assert miner(history=CASES / "history_preamble.csv").blocks == GUST_LIFE
    comment = CASES / "history_comment.txt"
    assert miner(history=comment, columns={"stress": "stress [MPa]"}).blocks == GUST_LIFE
    with pytest.raises(matdb.DataError, match="needs a unit"):
        miner(history=comment)


@pytest.mark.parametrize(
    ("head", "line", "options"),
    [
        ("Date;Stress [MPa]\n", "01.03.2024 10:00:0{0},5;{1}", {}),
        ("Stress [MPa],When\n", "{1},3/1/2024 9:00:0{0}", {}),
        ("Logger,DAQ\nRate,100\nGain,2,2\n\nTime,Stress\ns,MPa\n", "{0},{1}", {}),
        ("Rate,100\nTime,SG1 [MPa],SG2 [MPa]\n", "{0},5,{1}", {"channel": "SG2"}),
        ("Time (s),Stress (MPa)\ns,-\n", "{0},{1}", {}),
        ("stress [MPa]\n", "{1}", {"range": "A1:A10"}),
        ("stress [MPa]\n", "{1}  # gust, left\n# paused", {}),
        ("t,stress [MPa]\n", "{0},{1}\n# paused", {}),
        ("t,Strain [%],Stress [MPa]\n", "{0},0.{0},{1}", {}),
        ("t,Gauge 1 (µε)\n", "{0},{1}", {"modulus": "1000 GPa"}),
        ("Strain\nµε\n", "{1}", {"modulus": "1000 GPa"}),
        ("a,b\nx,y\n1,2\n\nt,stress [MPa],z\n", "{0},{1},x", {"range": "A5:B14"}),
    ],
)
def test_other_histories_of_those_kinds(head, line, options):
    lines = [line.format(at, f"{stress:g}") for at, stress in enumerate(GUSTS)]
    assert miner(history=written(head + "\n".join(lines)), **options).blocks == GUST_LIFE


@pytest.mark.parametrize(
    ("option", "content"),
    [
        ("history", "stress [MPa]\n100\n####\n-100\n"),
        ("history", "t,stress [MPa]\n0,100\n# note\n\n2,-100\n"),
        ("history", "at,stress [MPa]\nA,300\nat,stress [MPa]\nB,100\nC,-100\n"),
        ("spectrum", "Case,Sa [MPa],R,cycles\nTaxi,90,-1,5\nStep,Sa [MPa],R,cycles\nGust,9,-1,5\n"),
    ],
)
def test_no_load_is_passed_over(option, content):
    with pytest.raises(matdb.DataError, match="row"):
        miner(**{option: written(content)})


@pytest.mark.parametrize(
    ("option", "content"),
    [
        ("spectrum", "Case,Sa [MPa],R,cycles\nA,90,-1,5\nB,50,-1,7\nC,9,-1,8\nTotal,149,-3,20\n"),
        ("spectrum", "Sa [MPa],Sm [MPa],cycles\n90,0,5\n50,0,7\n9,0,8\n149,0,20\n"),
        ("history", "t,stress [MPa]\n0,100\n1,-100\n2,50\nMax,100\n"),
    ],
)
def test_a_total_is_not_a_load(option, content):
    with pytest.raises(matdb.DataError, match="row 5: it sums up"):
        miner(**{option: written(content)})
    assert miner(**{option: "f"}, range="A1:D4").cycles_per_block in (20, 1)


@pytest.mark.parametrize("mark", ["hidden", "struck"])
def test_hidden_and_struck_loads_count_until_they_are_skipped(mark):
    book = openpyxl.Workbook()
    for row in [["t", "stress [MPa]"], *enumerate([*GUSTS[:3], 400, *GUSTS[3:]])]:
        book.active.append(row)
    book.active.row_dimensions[5].hidden = mark == "hidden"
    for cell in book.active[5]:
        cell.font = openpyxl.styles.Font(strike=mark == "struck")
    book.save("h.xlsx")
    asked, kept = miner(history="h.xlsx"), miner(history="h.xlsx", **{f"{mark}_rows": "keep"})
    assert asked.blocks == kept.blocks != GUST_LIFE
    assert codes(asked) - codes(kept) == {f"{mark}-rows"}
    assert miner(history="h.xlsx", **{f"{mark}_rows": "skip"}).blocks == GUST_LIFE


def test_strain_on_a_stress_curve_needs_a_modulus():
    with pytest.raises(matdb.DataError, match="`modulus`"):
        miner(history=CASES / "history_strain.csv")
    found = miner(history=CASES / "history_strain.csv", modulus="200 GPa")
    assert found.blocks == GUST_LIFE
    assert "stress-from-strain" in codes(found)
    with pytest.raises(matdb.DataError, match="too large"):
        miner(history=written("strain\n0.3\n-0.3\n"), modulus="200 GPa")


def test_strain_on_a_strain_curve_is_read_at_its_own_amplitude():
    Path("c.toml").write_text(
        'model="coffin-manson"\nsource="made up"\nstress_unit="MPa"\nstress_ratio=-1\n'
        "[constants]\nsigma_f=1000\nb=-0.1\neps_f=0.5\nc=-0.6\nmodulus=200000\n"
    )
    large, small = (0.005 * (2 * n) ** -0.1 + 0.5 * (2 * n) ** -0.6 for n in (1e3, 1e5))
    strain = pd.DataFrame({"strain": [large, -large, 0.004, 0.004 - 2 * small]})
    found = matdb.miner("c.toml", history=strain, mean_stress_rule="none")
    assert found.blocks == pytest.approx(1 / (1e-3 + 1e-5))
    assert matdb.miner(
        "c.toml", history=CASES / "history_strain.csv", mean_stress_rule="swt"
    ).blocks


def test_a_closed_loop_is_forgotten():
    # With stress = sqrt(strain), a branch of range r adds 2 sqrt(r / 2).
    found = stresses_at_reversals(np.array([16.0, -2, 6, -16, 2, 0]), np.sqrt)
    assert list(found) == pytest.approx([4, -2, 2, -4, 2, 0, 4])


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_a_channel_of_a_numpy_file(turn, cli):
    np.save("h.npy", turn([np.arange(9), GUSTS]))
    command = ["life", "miner", str(CURVE), "--mean-stress-rule", "none", "--history", "h.npy"]
    assert "2 channels that could be the history: 1, 2" in cli.error(*command)
    with pytest.raises(matdb.DataError, match="has no unit") as refusal:
        miner(history="h.npy", channel=2)
    advice = shlex.split(in_terminal(refusal.value).partition("as in ")[2])[:2]
    assert cli.json(*command, "--channel", "2", *advice)["blocks"] == GUST_LIFE
    with pytest.raises(matdb.UsageError, match="different columns"):
        miner(history="h.npy", channel=1, columns={"2": "stress [MPa]"})


def test_a_numpy_file_is_never_unpickled(monkeypatch):
    np.save("h.npy", np.array([1, "a"], object))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    with pytest.raises(matdb.DataError, match="never loaded"):
        miner(history="h.npy")


@pytest.mark.parametrize("array", [np.ones((2, 2, 2)), GUSTS + 1j, [1, np.nan, 0], []])
def test_arrays_that_are_no_history(array):
    np.save("h.npy", array)
    with pytest.raises(matdb.DataError):
        miner(history="h.npy", columns={"1": "stress [MPa]"})


@pytest.mark.parametrize("option", [{"range": "A1:A5"}, {"hidden_rows": "skip"}, {"sheet": 1}])
def test_options_about_cells_are_refused_for_signals(option):
    np.save("h.npy", GUSTS)
    with pytest.raises(matdb.DataError, match="does not apply"):
        miner(history="h.npy", columns={"1": "stress [MPa]"}, **option)


@needs_rpc
@pytest.mark.parametrize(
    ("unit", "scale", "per_mpa"), [("MPa", "1.0E-02", 100), ("MPa", "1E-02", 100), ("kPa", 10, 100)]
)
def test_rpc_channels_are_scaled_and_parted(unit, scale, per_mpa):
    stored = np.tile(GUSTS, 4) * per_mpa
    written(rpc([("Wheel", "kN", 1.5, np.arange(36) + 1), ("Lug", unit, scale, stored)]))
    for channel in ("Lug", 2):
        assert 4 * miner(history="f", channel=channel).blocks == GUST_LIFE
    with pytest.raises(matdb.DataError, match=r"1 'Wheel \[kN\]', 2 'Lug"):
        miner(history="f")
    with pytest.raises(matdb.DataError, match="is in 'kN'"):
        miner(history="f", channel="Wheel")


@needs_rpc
@pytest.mark.parametrize(
    "how",
    [{}, {"fill": 300}, {"fill": 9, "SAMPLES": 9}, {"kind": "<f4", "DATA_TYPE": "FLOATING_POINT"}],
)
def test_rpc_padding_is_no_unloading(how):
    found = miner(history=written(rpc([("Lug", "MPa", 1.0, GUSTS + 300)], group=32, **how)))
    assert found.blocks == GUST_LIFE
    assert ("frame-padding" in codes(found)) == ("fill" not in how)


@needs_rpc
def test_a_cut_rpc_file_is_refused():
    content = rpc([("Lug", "MPa", 1.0, GUSTS)])
    for length in (40, 200, 700, len(content) - 2):
        with pytest.raises(matdb.DataError, match="RPC III"):
            miner(history=written(content[:length]))


@pytest.mark.parametrize("option", [{"channel": 1}, {"modulus": "70 GPa"}])
def test_options_of_a_history_are_refused_for_a_spectrum(option):
    with pytest.raises(matdb.UsageError, match="is for a history"):
        miner(spectrum=CASES / "spectrum_life_column.csv", **option)
