"""Which curve each real campaign of strain and life gets.

    python -m tests.benchmarks.real_strain_campaigns am2022_strain_life.csv

Every campaign is taken at R = -1. One that states no modulus is given the median of its material,
or failing that of the whole table.
"""

import argparse
import warnings
from collections import Counter

import pandas as pd

import matdb
from matdb.results.fit import core_of
from tests.benchmarks.real_campaigns import RESAMPLES, load_levels

MODULUS = "modulus [GPa]"
TRIALS = (("auto", False), ("auto", True), ("coffin-manson", True))


def campaigns(path):
    table = pd.read_csv(path)
    usual = table.groupby("material")[MODULUS].transform("median")
    table[MODULUS] = table[MODULUS].fillna(usual).fillna(table[MODULUS].median())
    return table.groupby("campaign")


def can_be_fitted(rows):
    """A line and its scatter need three failures, at two strains."""
    failures = rows[rows["status"] == "failed"]
    return len(failures) >= 3 and load_levels(failures["strain_amplitude"]) >= 2


def outcome(rows, model, with_modulus):
    table = rows[["strain_amplitude", "cycles", "status"]].reset_index(drop=True)
    options = {"modulus": f"{rows[MODULUS].median()} GPa"} if with_modulus else {}
    try:
        fit = matdb.fit(table, model, stress_ratio=-1, resamples=RESAMPLES, **options)
    except matdb.MatdbError as error:
        return f"refused: {error}"
    if "c_total" in fit.parameters:
        return "one power law"
    if "eps_f" not in fit.parameters:
        return fit.model
    if fit.parameters["c"].fixed:
        return "universal slopes"
    family, theta = core_of(fit).estimate.peak
    return "on a limit" if family.at_limits(theta[0]) else "four constants"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table")
    every = campaigns(parser.parse_args().table)
    warnings.simplefilter("ignore", matdb.MatdbWarning)
    print(f"{len(every)} campaigns, {sum(can_be_fitted(rows) for _, rows in every)} can be fitted")
    for model, with_modulus in TRIALS:
        found = {number: outcome(rows, model, with_modulus) for number, rows in every}
        counts = Counter(each.split(":")[0] for each in found.values())
        print(f"\n{model}, {'with' if with_modulus else 'without'} a modulus: {dict(counts)}")
        for number, rows in every:
            if found[number].startswith("refused"):
                print(f"  {number} ({'' if can_be_fitted(rows) else 'not '}enough) {found[number]}")


if __name__ == "__main__":
    main()
