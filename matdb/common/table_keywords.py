"""The keywords that say how to read a table, and what is known about it.

The groups are small because a function cannot unpack a key that it also names as an argument.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Protocol, TypeAlias, TypedDict

from fitting.core.option import Option
from matdb.common.files import PathLike
from matdb.common.lists import Pairs


class Quantity(Protocol):
    """A pint quantity, described here so that pint need not be imported."""

    @property
    def magnitude(self) -> Any: ...

    @property
    def units(self) -> Any: ...


# "40 ksi", a pint quantity, or a bare number where no unit is needed.
Amount: TypeAlias = str | float | Quantity
_Text: TypeAlias = str | None
_Amount: TypeAlias = Amount | None


class StoreKeywords(TypedDict, total=False):
    db: Annotated[
        PathLike | None,
        Option(
            "The store: a file, or postgresql://... (default: MATDB_DB, or a file in your data folder).",
            "PATH_OR_URL",
        ),
    ]


class FormatKeywords(TypedDict, total=False):
    sheet: Annotated[
        str | int | None, Option("The sheet of a workbook, by name or number.", "NAME")
    ]
    decimal: Annotated[
        _Text, Option("The decimal mark, where the numbers do not show it.", "point|comma")
    ]
    encoding: Annotated[_Text, Option("The text encoding, if the guess is wrong: cp1253.", "NAME")]
    range: Annotated[
        _Text, Option("Where the table is, with its header; in a text file too: B3:F40.", "CELLS")
    ]
    hidden_rows: Annotated[
        _Text, Option("What to do with a workbook's hidden rows.", choices=("keep", "skip"))
    ]
    struck_rows: Annotated[
        _Text, Option("What to do with its struck-through rows.", choices=("keep", "skip"))
    ]


class FileKeywords(FormatKeywords, total=False):
    columns: Annotated[
        Pairs, Option("Say what a column is; HEADER may be its number.", "'HEADER=FIELD [UNIT]'")
    ]


class RatioKeywords(TypedDict, total=False):
    stress_ratio: Annotated[float | None, Option("The stress ratio, for a table without one.", "R")]


class RowKeywords(TypedDict, total=False):
    runout_when: Annotated[Pairs, Option("The value that marks a runout.", "HEADER=VALUE")]
    pool_different: Annotated[
        Sequence[str] | str | None,
        Option("Pool rows although they differ in these conditions or columns.", "LIST"),
    ]


class MaterialKeywords(TypedDict, total=False):
    alloy: Annotated[_Text, Option("The alloy: 7075.")]
    temper: Annotated[_Text, Option("Its temper: T6.")]
    product_form: Annotated[_Text, Option("Sheet, bar, extrusion...")]
    ultimate: Annotated[_Amount, Option('Nominal ultimate strength: "82.5 ksi".', "Q")]
    ultimate_strength: Annotated[_Amount, Option("The same as ultimate.", "Q")]
    yield_strength: Annotated[_Amount, Option("Nominal yield strength.", "Q")]
    modulus: Annotated[_Amount, Option('Elastic modulus: "71.7 GPa".', "Q")]
    reduction_of_area: Annotated[_Amount, Option("As 26.4% or 0.264.", "X")]
    elongation: Annotated[_Amount, Option("As 11% or 0.11.", "X")]
    true_fracture_strength: Annotated[_Amount, Option('From a tension test: "730 MPa".', "Q")]
    true_fracture_strain: Annotated[_Amount, Option("From a tension test: 0.41 or 41%.", "X")]


class ConditionKeywords(TypedDict, total=False):
    material: Annotated[_Text, Option("Alloy and temper, 7075-T6; or a stored material's name.")]
    kt: Annotated[float | str | None, Option("Stress concentration factor.", "KT")]
    notch_radius: Annotated[_Amount, Option('Radius of the notch: "1.5 mm".', "Q")]
    orientation: Annotated[_Text, Option("L, LT, ST...")]
    surface: Annotated[_Text, Option("Polished, machined, anodised...")]
    temperature: Annotated[_Amount, Option('"23 C", "70 F", "296 K" or room.', "Q")]
    environment: Annotated[_Text, Option("Air, salt water...")]
    loading: Annotated[_Text, Option("Axial, bending, torsion...")]
    frequency: Annotated[_Amount, Option('Loading frequency: "30 Hz" or "1800 cpm".', "Q")]
    source: Annotated[_Text, Option("Report or laboratory that the data come from.")]
    tags: Annotated[Sequence[str] | str | None, Option("Any words to find it by.")]


class MetadataKeywords(MaterialKeywords, ConditionKeywords, total=False):
    description: Annotated[_Text, Option("One line for listings.")]
    notes: Annotated[_Text, Option("Anything else.")]
    runout_at: Annotated[
        float | str | None, Option("The life at which tests were stopped.", "CYCLES")
    ]
    synthetic: Annotated[bool | None, Option("The rows are generated, not measured.")]
    curve_points: Annotated[bool | None, Option("The rows were read off a curve.")]
    never_pool: Annotated[
        Sequence[str] | str | None, Option("Columns whose values must be fitted apart.")
    ]
    lot_ultimates: Annotated[
        Mapping[str, Mapping[str, Amount]] | None,
        Option("For a column of lots, each lot's ultimate strength."),
    ]


class TableKeywords(FileKeywords, RowKeywords, MetadataKeywords, total=False):
    """All but the store and the stress ratio."""


class LoadKeywords(StoreKeywords, RatioKeywords, TableKeywords, total=False):
    """Everything that `matdb.load` takes."""
