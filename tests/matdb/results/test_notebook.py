"""The library in a real Jupyter kernel."""

import os
import sys
from pathlib import Path

import pytest

import matdb

manager = pytest.importorskip("jupyter_client.manager")
pytest.importorskip("ipykernel")
WAIT = 120


@pytest.fixture
def kernel(tmp_path):
    environment = os.environ | {
        "PYTHONPATH": str(Path(matdb.__file__).parents[1]),
        "IPYTHONDIR": str(tmp_path / "ipython"),
    }
    starter = manager.KernelManager(connection_file=str(tmp_path / "kernel.json"))
    starter.kernel_spec.argv[0] = sys.executable
    starter.start_kernel(env=environment)
    client = starter.client()
    try:
        client.start_channels()
        client.wait_for_ready(WAIT)
        yield client
    finally:
        client.stop_channels()
        starter.shutdown_kernel(now=True)


def shown(kernel, cell):
    """The media types of all that a cell displays."""
    messages = []
    reply = kernel.execute_interactive(cell, output_hook=messages.append, timeout=WAIT)
    assert reply["content"]["status"] == "ok", reply["content"]
    return [kind for message in messages for kind in message["content"].get("data", ())]


def offered(kernel, typed):
    return kernel.complete(typed, reply=True, timeout=WAIT)["content"]["matches"]


@pytest.mark.slow
def test_completion_tables_and_pictures(kernel):
    shown(kernel, "import matdb, sys; fit = matdb.load_fit('mil-hdbk-5j-7075-t6-sheet')")
    assert "stress_max=" in offered(kernel, "fit.life(stress_")
    assert any(each.endswith("load_fit") for each in offered(kernel, "matdb.lo"))
    assert "text/html" in shown(kernel, "matdb.load('smith-1966-tensile')")

    assert shown(kernel, "axes = fit.plot()").count("image/png") == 1
    assert shown(kernel, "axes.figure").count("image/png") == 1
    assert shown(kernel, "fit.plot().figure").count("image/png") == 1
    assert shown(kernel, "assert 'matplotlib.pyplot' not in sys.modules") == []
