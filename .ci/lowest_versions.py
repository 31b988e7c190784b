"""Prints pip constraints that hold what users install at the lowest versions in pyproject.toml."""

import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

USERS_EXTRAS = ("postgres", "web")

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
stated = list(project["dependencies"])
for extra in USERS_EXTRAS:
    stated += project["optional-dependencies"][extra]

for requirement in map(Requirement, stated):
    lowest = [each.version for each in requirement.specifier if each.operator in (">=", "==")]
    if not lowest:
        sys.exit(f"pyproject.toml states no lowest version of {requirement.name}")
    print(f"{requirement.name}=={lowest[0]}")
