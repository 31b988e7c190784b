"""A store of 5,000 synthetic sets against one of 50: python -m tests.benchmarks.store_scale

Set MATDB_TEST_POSTGRES to measure PostgreSQL too. Prints Markdown.
"""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import joblib

import matdb
from matdb.lookup.tables import load_table
from matdb.store import database, records, stored_datasets
from tests.benchmarks.speed import medians
from tests.support import sql, synthetic_line

SMALL, LARGE, FITS = 50, 5000, 40


def fill(db, sets):
    """Each material has five sets, so that a filter finds as many in either store."""
    with database.writing(db) as connection:
        for number in range(sets):
            about = {
                "material": f"{number // 5}-T6",
                "kt": 1 + number % 5,
                "source": f"report {number // 5} synthetic",
            }
            data = load_table(synthetic_line(number, replicates=25), synthetic=True)
            data = replace(data, metadata=data.metadata.updated(about))
            stored_datasets.add(
                connection, f"set-{number}", data, None, "imported", records.signature(None, None)
            )


def measure(label, small, large):
    fill(small, SMALL)
    fill(large, LARGE)
    if label == "PostgreSQL":
        sql(large, "analyze")  # as the server would do by itself within a minute
    for work, job in {
        "`list --material`": lambda db: matdb.catalogue(db=db, material="7-T6"),
        "`list --material --kt --kind`": lambda db: matdb.catalogue(
            db=db, material="7-T6", kt=2, kind="stress-life"
        ),
        "`list --source`": lambda db: matdb.catalogue(db=db, source="report 7"),
        "Loading one set": lambda db: matdb.load("set-37", db=db),
    }.items():
        few, many = medians(lambda job=job: job(small), lambda job=job: job(large), rounds=41)
        print(
            f"| {label} | {work} | {few * 1000:.1f} ms | {many * 1000:.1f} ms | {many / few:.2f} |",
            flush=True,
        )


def refits(db):
    for number in range(FITS):
        matdb.save_fit(
            matdb.fit(f"set-{number}", "basquin", resamples=20_000, db=db), f"fit-{number}", db=db
        )
        matdb.exclude(f"set-{number}", 5, reason="benchmark", db=db)
    start = time.perf_counter()
    matdb.refit_all(db=db, dry_run=True)
    together, start = time.perf_counter() - start, time.perf_counter()
    for number in range(FITS):
        matdb.refit(f"fit-{number}", db=db, dry_run=True)
    alone = time.perf_counter() - start
    print(
        f"\n{FITS} refits: {together:.1f} s on {joblib.cpu_count()} cores, {alone:.1f} s one by one"
    )


def main():
    print(f"| Database | Work | {SMALL} sets | {LARGE:,} sets | Ratio |\n|---|---|---|---|---|")
    if server := os.environ.get("MATDB_TEST_POSTGRES"):
        try:
            sql(server, "create schema matdb_small; create schema matdb_large")
            measure(
                "PostgreSQL",
                *(f"{server}?options=-csearch_path%3Dmatdb_{size}" for size in ("small", "large")),
            )
        finally:
            sql(server, "drop schema matdb_small, matdb_large cascade")
    with tempfile.TemporaryDirectory() as folder:
        measure("SQLite", Path(folder, "small.db"), Path(folder, "large.db"))
        refits(Path(folder, "small.db"))


if __name__ == "__main__":
    main()
