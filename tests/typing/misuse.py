"""Read by mypy, and never run. Strict mypy fails on an `ignore` that hides no error."""

from typing import assert_type

import numpy as np

import matdb


def right(fit: matdb.Fit) -> None:
    fit.life(stress_max="40 ksi", stress_ratio=0)
    fit.life(stress_max=["40 ksi", "50 ksi"], stress_ratio=np.zeros(2), confidence="95%")
    assert_type(fit.strength([1e4, 1e5], 0), matdb.Prediction)
    assert_type(matdb.fit("tests.csv", "walker", resamples=300), matdb.Fit)
    assert_type(matdb.basis_values("tensile.csv", sheet=2), matdb.BasisValues)


def misspelt(fit: matdb.Fit) -> None:
    matdb.fit("tests.csv", "walker", resampels=3)  # type: ignore[call-arg]
    matdb.load("tests.csv", shet=2)  # type: ignore[call-arg]
    matdb.estimate("universal-slopes", modulos="70 GPa")  # type: ignore[call-arg]
    matdb.reduce("loops.csv", decimals="comma")  # type: ignore[call-arg]
    fit.life(stres_max="40 ksi")  # type: ignore[call-arg]
    fit.predict(cycle=1e5)  # type: ignore[call-arg]
    fit.export("csv", units="MPa")  # type: ignore[call-arg]
    fit.plot(knd="haigh")  # type: ignore[call-arg]
    matdb.lode("tests.csv")  # type: ignore[attr-defined]


def mistyped(fit: matdb.Fit) -> None:
    matdb.fit("tests.csv", "walker", keep_static="no")  # type: ignore[arg-type]
    fit.life(stress_max={"value": 40})  # type: ignore[arg-type]
