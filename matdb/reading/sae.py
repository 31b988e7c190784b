"""The strain-life text format of the SAE Fatigue Design and Evaluation committee (J2409)."""

import re

from fitting.core.errors import DataError
from matdb.common.units import NUMBER
from matdb.reading.sheet import Sheet, check_size

_TAG = re.compile(r"^#(%?\w+)=[ \t]*(\S*)", re.MULTILINE)
_COLUMNS = 6
_SEARCHED_CHARACTERS = 100_000
# The format writes zero for a stress amplitude, plastic strain or modulus that was not reported.
_BLANK_IF_ZERO = (2, 4, 5)


def is_sae(text: str) -> bool:
    return (
        re.search(
            r"^#FileType=[ \t]*strain_life",
            text[:_SEARCHED_CHARACTERS],
            re.MULTILINE | re.IGNORECASE,
        )
        is not None
    )


def sheet_of_sae(text: str) -> Sheet:
    check_size(rows=text.count("\n"))
    found = [(name.lower(), value) for name, value in _TAG.findall(text)]
    tags = dict(found)
    stress = tags.get("stress_units") or tags.get("units")
    if not stress:
        raise DataError(
            "this SAE file states no stress unit",
            code="bad-unit",
            advice="add a line such as '#UNITS= MPa'",
        )
    strain, life = tags.get("strain_units", "strain"), tags.get("life_units", "reversals").lower()
    if life not in ("cycles", "reversals"):
        raise DataError(f"#Life_units= must be cycles or reversals, not {life!r}", code="bad-unit")
    headers = (
        f"strain_amplitude [{strain}]",
        life,
        f"stress_amplitude [{stress}]",
        f"stress_mean [{stress}]",
    )
    rows: list[tuple[str, ...]] = [
        (*headers, f"plastic_strain_amplitude [{strain}]", f"modulus [{stress}]", "comment")
    ]
    numbers = [0]
    for number, line in enumerate(text.split("\n"), 1):
        data, _, comment = line.partition("#")
        cells = data.split()
        if len(cells) > _COLUMNS or len(cells) == 1:
            raise DataError(
                f"row {number} has {len(cells)} values, where an SAE file has 2 to {_COLUMNS}",
                code="bad-cell",
            )
        if cells:
            cells = [
                "" if at in _BLANK_IF_ZERO and _is_zero(cell) else cell
                for at, cell in enumerate(cells)
            ]
            rows.append((*cells, *[""] * (_COLUMNS - len(cells)), comment.strip()))
            numbers.append(number)
    units = {
        "e": ("modulus", stress),
        "su": ("ultimate_strength", stress),
        "sy": ("yield_strength", stress),
    }
    units |= {
        "%ra": ("reduction_of_area", "%"),
        "fracturestress": ("true_fracture_strength", stress),
    }
    units |= {"fracturestrain": ("true_fracture_strain", "")}
    metadata: dict[str, object] = {
        name: f"{tags[tag]} {unit}"
        for tag, (name, unit) in units.items()
        if tags.get(tag) and not _is_zero(tags[tag])
    }
    metadata["material"] = " ".join(value for name, value in found if name == "name") or None
    metadata["curve_points"] = tags.get("datatype", "").lower() == "fitted"
    metadata["synthetic"] = "synthetic" in tags
    return Sheet(rows, numbers, "SAE FD&E strain-life text", metadata=metadata)


def _is_zero(cell: str) -> bool:
    return re.fullmatch(NUMBER, cell, re.ASCII) is not None and float(cell) == 0
