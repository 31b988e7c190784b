"""Tables that are loaded in something other than a normal stress.

Their columns keep true names, such as `force_max`. While such a table is read and checked, they
stand in the `stress_*` fields.
"""

from collections.abc import Mapping
from dataclasses import replace

from fitting.core.fields import LOAD
from fitting.core.loads import QUANTITIES, Load
from fitting.core.stress_cycle import STRESSES, single_ratio
from matdb.common.units import RELATIVE, STRESS, Dimension, load_dimension
from matdb.tables.fields import DIMENSION_OF, LOAD_FIELDS, RATIO
from matdb.tables.table import Table


def load_in(unit: str) -> Load:
    """What a column that is called only a load is, going by its unit."""
    dimension = load_dimension(unit)
    if dimension is STRESS:
        return Load()
    return RATIO if dimension is RELATIVE else Load(_first_in(dimension))


def dimension_of(load: Load) -> Dimension:
    return STRESS if load.is_stress else DIMENSION_OF.get(load.name, RELATIVE)


def _first_in(dimension: object) -> str:
    return next(name for name, each in DIMENSION_OF.items() if each is dimension)


def load_of(table: Table) -> Load:
    if table.has_bare_load:
        unit = table.columns[LOAD].unit
        return load_in(unit) if unit else Load()
    first = next(iter(table.other_loads.values()), None)
    if first is None:
        return Load()
    load = LOAD_FIELDS[first.name][0]
    called = first.read_from.strip()
    is_telling = "/" in called or "%" in called or "level" in called.lower()
    return Load(called) if load.is_ratio and is_telling and called not in QUANTITIES else load


def as_stresses(table: Table) -> Table:
    return _renamed(table, {each.name: field for field, each in table.other_loads.items()})


def as_load(table: Table, load: Load) -> Table:
    """The reverse of `as_stresses`."""
    return _renamed(table, {} if load.is_stress else {n: load.label(n) for n in STRESSES})


def with_bare_load(table: Table) -> Table:
    """A column called only a load, as it is read where the frequency is what varies."""
    columns = list(table.other_loads.values())
    if len(columns) != 1 or not columns[0].assumed:
        return table
    bare = _renamed(table, {columns[0].name: LOAD})
    return replace(bare, columns={**bare.columns, LOAD: replace(bare.columns[LOAD], assumed=False)})


def staircase_at_its_ratio(table: Table) -> Table:
    """Pass and fail at one R need no measure of a column called only a load, as a curve does."""
    if "status" not in table or "stress_ratio" not in table or LOAD in table:
        return table
    ratio = single_ratio(table.columns["stress_ratio"].values)
    return table if ratio in (None, -1) else with_bare_load(table)


def _renamed(table: Table, names: Mapping[str, str]) -> Table:
    if names.keys().isdisjoint(table.columns):
        return table
    columns = [replace(c, name=names.get(c.name, c.name)) for c in table.columns.values()]
    return replace(table, columns={each.name: each for each in columns})
