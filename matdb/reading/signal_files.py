"""Histories in binary files: RPC III and numpy's .npy. Each channel becomes a column."""

import io
import re
import tempfile
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import Note
from matdb.reading.grid import Grid
from matdb.reading.sheet import check_size

_NPY = b"\x93NUMPY"
_RPC = re.compile(rb"FORMAT[\0 ]{26}(?:BINARY|ASCII)")
# An RPC III header is made of records, each a key and its value.
_KEY_BYTES, _RECORD_BYTES, _RECORDS_IN_A_BLOCK = 32, 128, 4
_REAL_NUMBERS = (b"SCALE.CHAN_", b"DELTA_T")


def is_signal_file(content: bytes) -> bool:
    return content.startswith(_NPY) or bool(_RPC.match(content))


def grid_of_signals(content: bytes) -> Grid:
    return _grid_of_npy(content) if content.startswith(_NPY) else _grid_of_rpc(content)


def _grid_of_npy(content: bytes) -> Grid:
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # numpy parses the header as Python, and passes on what that raises
        raise DataError(
            "it is a damaged .npy file, or one of Python objects, which are never loaded",
            code="damaged",
            advice="save it again as an array of plain numbers",
        ) from error
    if array.ndim not in (1, 2) or not array.size:
        raise DataError(
            f"it is an array of shape {array.shape}, and a history is a row or a table of numbers",
            code="no-table",
        )
    if array.dtype.names:
        headers = list(array.dtype.names)
        channels = [array[name].squeeze() for name in headers]
    else:
        table = array.reshape(len(array), -1)
        # There are more samples than channels, whichever way round they were saved.
        table = table.T if table.shape[0] >= table.shape[1] else table
        check_size(columns=len(table))
        headers, channels = [""] * len(table), list(table)
    if any(each.dtype.kind not in "fiu" or each.ndim != 1 for each in channels):
        raise DataError(f"it holds {array.dtype}, and not plain numbers", code="wrong-file-type")
    return _grid(headers, channels, "a numpy array")


def _grid_of_rpc(content: bytes) -> Grid:
    if find_spec("rpc3") is None:
        raise DataError(
            'an RPC III file needs the extra "rpc"',
            code="not-installed",
            advice='run pip install ".[rpc]"',
        )
    from rpc3 import rpc3

    shown, rpc3.progressbar = rpc3.progressbar, False
    try:
        # The library reads only from a path, and warns of a last group that is not full.
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Partially filled")
            warnings.filterwarnings("ignore", "File contains")
            path = Path(folder, "history.rsp")
            path.write_bytes(_with_decimal_points(content))
            channels, header = rpc3.read(str(path), strip=False)
    except (rpc3.FileFormatError, ValueError, TypeError, LookupError, ArithmeticError) as error:
        cause = f"its header lacks {error}" if isinstance(error, KeyError) else str(error)
        raise DataError(
            f"it cannot be read as an RPC III history: {cause.rstrip('.')}", code="damaged"
        ) from error
    finally:
        rpc3.progressbar = shown
    if not channels or not len(channels[0].data):
        raise DataError("it is an RPC III file with no samples", code="no-table")
    signals, notes = _without_padding(np.array([each.data for each in channels]), header)
    names = [f"{each.name} [{each.unit}]" if each.unit else each.name for each in channels]
    return _grid(names, list(signals), "an RPC III file", notes)


def _with_decimal_points(content: bytes) -> bytearray:
    """The library takes a scale of 10 for an integer, and overflows; and 1E-02 for text."""
    mended = bytearray(content)
    blocks = int(content[_RECORD_BYTES + _KEY_BYTES : 2 * _RECORD_BYTES].strip(b"\0 "))
    end = min(blocks * _RECORDS_IN_A_BLOCK * _RECORD_BYTES, len(content))
    for start in range(0, end, _RECORD_BYTES):
        if content.startswith(_REAL_NUMBERS, start):
            value = slice(start + _KEY_BYTES, start + _RECORD_BYTES)
            written = b"%.17e" % float(content[value].strip(b"\0 "))
            mended[value] = written.ljust(_RECORD_BYTES - _KEY_BYTES, b"\0")
    return mended


def _without_padding(signals: Array, header: dict[str, Any]) -> tuple[Array, tuple[Note, ...]]:
    """Zeros that fill a frame would count as an unloading. A repeated last value does no harm."""
    live, frame = np.flatnonzero(signals.any(axis=0)), int(header["PTS_PER_FRAME"])
    if not live.size:
        return signals, ()
    added = frame // 2 if header.get("HALF_FRAMES") == 1 else 0
    before, after = added if live[0] >= added else 0, signals.shape[1] - 1 - int(live[-1])
    # A lone zero is more likely a reading, and so are more zeros than a frame could need.
    if "SAMPLES" in header or not 1 < after < frame + added:
        after = added if after >= added else 0
    if not before + after:
        return signals, ()
    message = (
        f"{before + after:,} samples that are zero in every channel are taken to fill the file's "
        "frames, and are left out. If the load truly returns to zero, the life may be shorter."
    )
    return signals[:, before : signals.shape[1] - after], (Note("frame-padding", message),)


def _grid(
    headers: list[str], channels: list[Array], described: str, notes: tuple[Note, ...] = ()
) -> Grid:
    rows = np.arange(1, len(channels[0]) + 1)
    return Grid(headers, [each.astype(float) for each in channels], rows, described, notes=notes)
