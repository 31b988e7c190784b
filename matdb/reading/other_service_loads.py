"""The columns of a history or a spectrum, for a fit whose load is no normal stress."""

from collections.abc import Mapping, Sequence

from fitting.core.errors import DataError
from fitting.core.loads import Load
from fitting.core.stress_cycle import STRESSES
from fitting.core.wording import Setting
from matdb.common.units import RELATIVE, load_dimension
from matdb.reading.headers import Header, read_header, split_bracket
from matdb.reading.load_columns import spectrum_columns
from matdb.reading.load_headers import read_load
from matdb.reading.naming import OTHER, column_position, numbered
from matdb.tables.loads import dimension_of


def other_history(
    headers: Sequence[str], stated: Mapping[str, str], channel: str | int | None, load: Load
) -> dict[int, Header]:
    said = _said(headers, stated)
    units = {
        at: unit for at, (name, unit) in said.items() if name in ("load", load.label("stress"))
    }
    if channel is not None:
        at = column_position(headers, str(channel), "channel")
        units = {at: units.get(at) or split_bracket(headers[at])[1]}
    elif not units:
        units = {
            at: own[1]
            for at, text in enumerate(headers)
            if at not in said and (own := _of_load(text, load))
        }
    if len(units) != 1:
        raise _unplaced(headers, load, "load", several=bool(units))
    return {at: Header("stress", unit, known=True) for at, unit in units.items()}


def other_spectrum(
    headers: Sequence[str], stated: Mapping[str, str], load: Load
) -> dict[int, Header]:
    """As for stresses, once this load's columns stand in for them, and any stresses are set aside."""
    fields = {n: f for f in STRESSES for n in (load.label(f), f.replace("stress", "load"))}
    said = _said(headers, stated)
    given = {at: (fields.get(name, name), unit) for at, (name, unit) in said.items()}
    taken = {field for field, _ in given.values()}
    for at, text in enumerate(headers):
        if at in given:
            continue
        if (own := _of_load(text, load)) and own[0] and own[0] not in taken:
            given[at] = own
        elif read_header(text).name in STRESSES or (own and dimension_of(load) is not RELATIVE):
            given[at] = (OTHER, "")
    named = {str(at + 1): f"{name} [{unit}]" for at, (name, unit) in given.items()}
    chosen = spectrum_columns(headers, named, to_failure=False)
    if not any(each.name in (*STRESSES, "load") for each in chosen.values()):
        raise _unplaced(headers, load, "load_max")
    return chosen


def _said(headers: Sequence[str], stated: Mapping[str, str]) -> dict[int, tuple[str, str]]:
    """The name that the user gives each column, and its unit."""
    found = {}
    for wanted, meaning in stated.items():
        at, (name, unit) = column_position(headers, wanted), split_bracket(meaning)
        is_load = name not in (OTHER, "cycles", "stress_ratio")
        claim = read_load(headers[at])
        own = claim.unit if claim else split_bracket(headers[at])[1]
        found[at] = (name, unit or (own if is_load else ""))
    return found


def _of_load(text: str, load: Load) -> tuple[str, str] | None:
    """The field and the unit, if this header is of that load."""
    header = read_header(text)
    if load.name == "strain" and header.known and header.name.startswith("strain_"):
        return "" if header.bare else header.name.replace("strain", "stress"), header.unit
    claim = read_load(text)
    if claim is None:
        return None
    if load.is_ratio:
        return (claim.field, claim.unit) if claim.load.is_ratio else None
    # "Load [Nm]" may be a torque or a moment.
    by_unit = header.name == "load" and load_dimension(claim.unit) is dimension_of(load)
    return (claim.field, claim.unit) if claim.load == load or by_unit else None


def _unplaced(headers: Sequence[str], load: Load, field: str, several: bool = False) -> DataError:
    problem = "several columns could be that" if several else "no column is known to give that"
    unit = "%" if dimension_of(load) is RELATIVE else dimension_of(load).example.split()[0]
    return DataError(
        f"this fit is of {load.name}, and {problem}; the columns are {numbered(headers)}",
        code="ambiguous-column" if several else "missing-column",
        advice=("choose with ", Setting("columns", {"NUMBER": f"{field} [{unit}]"})),
    )
