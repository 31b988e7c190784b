"""Several callers at once: waiting, cancelling, the limit, and stopping. Tables are synthetic."""

import asyncio
import json
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import matdb
from fitting.core import progress
from fitting.fits import result
from fitting.inference import bootstrap
from matdb.common.units import tidy_unit
from matdb.web import jobs, limits
from matdb.web.calculations import Calculation, Calculations, Cancelled
from matdb.web.recent import Recent
from matdb.web.shared_fit import SharedFit
from tests.support import KSI, synthetic_line

TIMEOUT = 30
ALLOWABLES = "/api/fits/wing/allowables"
MEDIAN = "/api/fits/wing/predict?cycles=1e5&stress_ratio=-1&unit=ksi"
PUBLISHED = "/api/fits/mil-hdbk-5j-7075-t6-sheet"


class Pause:
    """Holds a calibration after its first progress report."""

    def __init__(self):
        self.reached, self.resume, self.cancelled = (threading.Event() for _ in range(3))
        self.begun, self.until_cancelled = 0, False

    def report(self, task, done, total):
        progress.report(task, done, total)
        if done == 0:
            self.begun += 1
            self.reached.set()
            assert self.resume.wait(TIMEOUT)
            try:
                progress.report(task, 1, total)
                for _ in range(TIMEOUT * 100 if self.until_cancelled else 0):
                    self.cancelled.wait(0.01)
                    progress.report(task, 1, total)
            except Cancelled:
                self.cancelled.set()
                raise


@pytest.fixture
def wing():
    matdb.import_data(synthetic_line(1, ratios=(-1, 0)), "lab", synthetic=True)
    matdb.save_fit(matdb.fit("lab", "walker", resamples=200), "wing")
    return matdb.load_fit("wing").allowables().to_dict()


@pytest.fixture
def pause(wing, monkeypatch):
    monkeypatch.setattr(bootstrap, "progress", pause := Pause())
    yield pause
    pause.resume.set()


@pytest.fixture
def one_waits(monkeypatch):
    event, wait = threading.Event(), SharedFit.wait_for_turn

    def announced(shared, calculation):
        shared.waiting.add(calculation)
        event.set()
        wait(shared, calculation)

    monkeypatch.setattr(SharedFit, "wait_for_turn", announced)
    return event


def test_a_slow_request_holds_up_only_those_who_need_its_work(web, wing, pause, one_waits):
    with ThreadPoolExecutor() as pool:
        first = pool.submit(web.get, ALLOWABLES)
        assert pause.reached.wait(TIMEOUT)
        second = pool.submit(web.get, ALLOWABLES)
        assert one_waits.wait(TIMEOUT)
        for path in (MEDIAN, "/api/fits/wing?unit=ksi", "/api/fits/wing/export/csv", PUBLISHED):
            assert web.get(path).status_code == 200
        assert not first.done()
        pause.resume.set()
    assert first.result().json() == second.result().json() == wing
    assert pause.begun == 1


def test_a_full_server_refuses_heavy_work_and_answers_the_rest(web, pause, monkeypatch):
    monkeypatch.setattr(limits, "CALCULATIONS", 1)
    heavy = (ALLOWABLES, "/download/fit.json?fit=wing", "/fit?fit=wing", "/compare?source=lab")
    with ThreadPoolExecutor() as pool:
        download = pool.submit(web.get, "/download/allowables.csv?fit=wing")
        assert pause.reached.wait(TIMEOUT)
        for refused in map(web.get, (*heavy, MEDIAN + "&confidence=0.9")):
            assert (refused.status_code, refused.headers["retry-after"]) == (429, "5")
        assert web.get(ALLOWABLES).json()["code"] == "busy"
        for path in ("/", "/data?name=lab", "/static/workbench.js", "/api/fits", MEDIAN):
            assert web.get(path).status_code == 200
        pause.resume.set()
    assert download.result().status_code == web.get(ALLOWABLES).status_code == 200


@pytest.mark.parametrize("address", [ALLOWABLES, "/download/allowables.csv?fit=wing"])
def test_hanging_up_cancels_the_work_and_leaves_the_fit_sound(address, web, wing, pause):
    path, _, query = address.partition("?")
    scope = {"type": "http", "method": "GET", "path": path, "query_string": query.encode()}
    scope["headers"] = [(b"host", b"127.0.0.1")]

    async def receive():
        await asyncio.to_thread(pause.reached.wait, TIMEOUT)
        return {"type": "http.disconnect"}

    async def send(_):
        pass

    pause.until_cancelled = True
    pause.resume.set()
    asyncio.run(web.app(scope, receive, send))
    assert pause.cancelled.is_set()
    pause.until_cancelled = False
    assert web.get(ALLOWABLES).json() == wing


def test_work_goes_on_for_another_caller(wing, pause, one_waits):
    shared, among, gone = SharedFit(), Calculations(), threading.Event()
    fit = matdb.load_fit("wing")

    def ask(calculation):
        return shared.answer(lambda: fit, lambda fit: fit.allowables().to_dict(), calculation)

    with ThreadPoolExecutor() as pool:
        pool.submit(ask, Calculation(among, gone.is_set))
        assert pause.reached.wait(TIMEOUT)
        second = pool.submit(ask, Calculation(among))
        assert one_waits.wait(TIMEOUT)
        gone.set()
        pause.resume.set()
    assert (second.result(), pause.begun) == (wing, 1)


def test_a_job_is_cancelled_once_its_page_stops_asking(web, pause):
    job_id = re.search(r'data-job="([^"]+)"', web.get("/fit?fit=wing").text)[1]
    assert pause.reached.wait(TIMEOUT)
    job = web.app.state.bench.jobs.polled(job_id)
    job.wanted_until -= 2 * jobs.ABANDONED_SECONDS
    web.get(f"/progress/{job_id}")
    assert not job.is_abandoned()
    job.wanted_until -= 2 * jobs.ABANDONED_SECONDS
    pause.resume.set()
    assert job.finished.wait(TIMEOUT)
    assert pause.cancelled.is_set()
    assert "Allowables at" in web.page("/fit", fit="wing")


def test_another_unit_needs_no_refit_and_no_further_resamples(web, wing, pause, monkeypatch):
    pause.resume.set()
    assert web.get(ALLOWABLES).json() == wing
    monkeypatch.setattr(result, "estimate_again", lambda *_: pytest.fail("it was refitted"))
    in_ksi = web.get(ALLOWABLES, params={"unit": "ksi"}).json()
    stress, own = (each["rows"][1]["stress_max"]["value"] for each in (in_ksi, wing))
    assert stress == pytest.approx(own / KSI)
    assert pause.begun == 1


def test_running_out_of_memory_is_one_line(web, wing, monkeypatch, caplog):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(matdb.Fit, "allowables", exhausted)
    answer = web.get(ALLOWABLES)
    assert (answer.status_code, "ran out of memory" in answer.json()["error"]) == (503, True)
    assert "ran out of memory" in web.page("/fit", 422, fit="wing")
    assert not caplog.records


@pytest.mark.parametrize(
    ("typed", "shown", "header"),
    [
        ("M\nPa", "MPa", "MPa"),
        (" k\r\nsi ", "ksi", "ksi"),
        ("M^Pa", "MPa", "MPa"),
        ("N/\nmm2", "N/mm2", "N/mm2"),
        ("N/m\x0bm2", "N/mm2", "N/mm2"),
        ("lbf\n/in**2", "lbf/in**2", "lbf/in**2"),
        ("N/mm²", "N/mm²", "N/mm2"),
        ("N / mm^2", "N / mm^2", "N / mm^2"),
    ],
)
def test_a_unit_is_canonical_wherever_it_is_written(typed, shown, header, web):
    assert tidy_unit(typed) == shown
    assert web.get(PUBLISHED, params={"unit": typed}).json()["stress_unit"] == shown
    answer = web.get(f"{PUBLISHED}/export/csv", params={"unit": typed})
    assert (answer.headers["matdb-unit"], f"[{shown}]" in answer.text) == (header, True)


def test_a_cache_is_bounded_in_count_and_in_bytes():
    cache = Recent(3, 10_000)
    for key in "abcd":
        cache.keep(key, key)
    assert [cache.get(key) for key in "abcd"] == [None, "b", "c", "d"]
    cache.keep("c", "other", 6000)
    cache.keep("e", "e", 6000)
    assert [cache.get(key) for key in "bcde"] == [None, None, None, "e"]


STUCK_SERVER = """
import matdb
from matdb.cli.main import run

def endless(*_, **__):
    print("working", flush=True)
    while True:
        pass

matdb.Fit.allowables = endless
run()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it cannot send Ctrl+C to one process")
def test_ctrl_c_stops_the_server_in_a_calculation_that_never_reports(store):
    command = [sys.executable, "-c", STUCK_SERVER, "serve", "--port", "0", "--json", "--db", store]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=Path(matdb.__file__).parents[1], **pipes) as server:
        try:
            url = json.loads("".join(server.stdout.readline() for _ in range(3)))["url"]
            client = HTTPConnection(urlsplit(url).netloc)
            client.request("GET", f"{PUBLISHED}/allowables")
            assert server.stdout.readline() == "working\n"
            server.send_signal(signal.SIGINT)
            assert (server.wait(TIMEOUT), server.stderr.read()) == (0, "")
            client.close()
        finally:
            server.kill()
