"""Writes the synthetic-* tables from Dowling's published constants: python -m raw_data.generate_synthetic

The paper prints no specimens, so these stand in for them in the demo. They are not measurements.
The equations are written out again here, apart from `fitting`, so that each can check the other.
"""

import csv
import random
import tomllib
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
ALLOYS = ("7075-t6511", "7249-t76511")
SEED = 2009
Rows = list[dict[str, Any]]

_REVERSED_LIVES = (8, 15, 40, 100, 250, 600, 1200, 5e3, 2e4, 8e4, 3e5, 1e6, 4e6)
_BIASED_LIVES = {-2.0: (3e4, 2e5), -0.5: (8e3, 6e4, 5e5), 0.0: (2e4, 1e5, 8e5), 0.3: (8e4, 6e5)}
_RUNOUT_CYCLES = 5e6
_RELAXATION_STRAINS = (
    0.002,
    0.003,
    0.004,
    0.0045,
    0.005,
    0.0055,
    0.0066,
    0.0068,
    0.007,
    0.0075,
    0.008,
    0.009,
)
_PLASTIC_STRAINS = (0.0001, 0.0005, 0.001, 0.002, 0.004, 0.007, 0.01, 0.015, 0.022)
_READINGS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)


def published(name: str) -> dict[str, Any]:
    return tomllib.loads(
        (FOLDER / "published" / f"dowling-{name}.toml").read_text(encoding="utf-8")
    )


def strain_life_rows(alloy: str, noise: float = 1.0) -> Rows:
    """Two tests a level. At noise 1, log life scatters by 0.12, and stress by 0.5 %."""
    entry, rng = published(alloy), random.Random(f"{SEED} {alloy}")
    k, modulus = entry["constants"], float(entry["modulus"].split()[0])
    plan = [(-1.0, n) for n in _REVERSED_LIVES] + [
        (r, n) for r, lives in _BIASED_LIVES.items() for n in lives
    ]
    rows: Rows = []
    for ratio, life in sorted(plan * 2, key=plan.index):
        reversals = 2 * life * ((1 - ratio) / 2) ** ((1 - k["gamma"]) / k["b"])
        stress = min(k["sigma_f"] * reversals ** k["b"], k["sigma_f2"] * reversals ** k["b2"])
        strain = stress / modulus + k["eps_f"] * reversals ** k["c"]
        stress *= 1 + noise * rng.gauss(0, 0.005)
        cycles = life * 10 ** (noise * rng.gauss(0, 0.12))
        rows.append(
            {
                "specimen": f"synthetic-{len(rows) + 1:02}",
                "strain_amplitude": strain,
                "stress_amplitude [MPa]": stress,
                "stress_ratio": ratio,
                "cycles": min(cycles, _RUNOUT_CYCLES),
                "status": "runout" if cycles > _RUNOUT_CYCLES else "failed",
            }
        )
    return rows


def cyclic_rows(alloy: str, noise: float = 1.0) -> Rows:
    """From H and n, which the paper fits apart from its strain-life curve. Stress scatters by 1 %."""
    entry, rng = published(alloy), random.Random(f"{SEED} {alloy} cyclic")
    k, modulus = entry["constants"], float(entry["modulus"].split()[0])
    stresses = [150, 250, 350, 450, *(k["H"] * plastic ** k["n"] for plastic in _PLASTIC_STRAINS)]
    return [
        {
            "specimen": f"synthetic-{number:02}",
            "strain_amplitude": stress / modulus + (stress / k["H"]) ** (1 / k["n"]),
            "stress_amplitude [MPa]": stress * (1 + noise * rng.gauss(0, 0.01)),
            "stress_ratio": -1,
        }
        for number, stress in enumerate(stresses, 1)
    ]


def relaxation_rows(alloy: str, noise: float = 1.0) -> Rows:
    """At noise 1, each test's exponent scatters by 0.002 (0.015 at high strain), each reading by 0.3 MPa."""
    k, rng = (
        published(f"{alloy}-relaxation")["constants"],
        random.Random(f"{SEED} {alloy} relaxation"),
    )
    rows: Rows = []
    for number, strain in enumerate(_RELAXATION_STRAINS, 1):
        exponent = min(k[f"A{i}"] * (1 - strain / k[f"eps_th{i}"]) for i in (1, 2))
        exponent += noise * rng.gauss(0, 0.002 if strain < 0.006 else 0.015)
        initial = 330 - 32_000 * strain
        rows += [
            {
                "specimen": f"synthetic-{number:02}",
                "strain_amplitude": strain,
                "cycle_number": cycle,
                "stress_mean [MPa]": initial * cycle**exponent + noise * rng.gauss(0, 0.3),
            }
            for cycle in _READINGS
        ]
    return rows


def write(folder: Path) -> None:
    for alloy in ALLOYS:
        entry = published(alloy)
        for suffix, generate in {
            "": strain_life_rows,
            "-cyclic": cyclic_rows,
            "-relaxation": relaxation_rows,
        }.items():
            rows = generate(alloy)
            name = f"synthetic-{alloy}{suffix}"
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, rows[0], lineterminator="\n")
                writer.writeheader()
                writer.writerows(
                    {key: _rounded(key, value) for key, value in row.items()} for row in rows
                )
            described = {
                "description": f"generated from the constants of dowling-{alloy}{suffix}",
                "source": f"Synthetic, from raw_data/generate_synthetic.py with seed {SEED}",
                **{
                    k: v
                    for k, v in entry.items()
                    if k not in ("model", "description", "source", "stress_unit", "constants")
                },
                "notes": "The test levels and the scatter are invented; only the mean curves are the paper's.",
            }
            lines = ["synthetic = true", *(f'{key} = "{text}"' for key, text in described.items())]
            (folder / f"{name}.toml").write_text(
                "\n".join(lines) + "\n", encoding="utf-8", newline="\n"
            )


def _rounded(key: str, value: Any) -> Any:
    if key == "cycles":
        return round(value)
    return f"{value:.5g}" if isinstance(value, float) else value


if __name__ == "__main__":
    write(FOLDER)
