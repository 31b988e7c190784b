"""Finds the columns that seem to hold lots, and words the warnings about them."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from fitting.core.arrays import Array
from fitting.core.covers import NEW_LOT, TESTED_LOTS, WEAKER_LOT
from fitting.core.labels import texts_of
from fitting.core.notes import Note
from fitting.core.specimens import Specimens
from fitting.core.wording import Setting, Wording

# In lower case, with no accents. These mean a lot whatever stands before them, as in "yield lot".
_ALWAYS = "lot|batch|lote|lotto|coulee|colada|colata|schmelze"
# These have other meanings, as in "specific heat" and "as cast".
_ALONE = (
    "heat|melt|cast|plate|build|charge|los|platte|baujob|plaque|placa|piastra|lastra|hornada"
    "|炉号|炉批号|炉次|批次|批号|板号|ロット|ヒート|チャージ|バッチ|溶解|溶製"
)
_LOT_WORDS = f"{_ALWAYS}|{_ALONE}"
_NUMBERED = (
    "no|n|nr|num|number|nummer|numero|id|code|codigo|codice|name|ref|reference|label|serial"
    "|identifier|designation|bezeichnung|job|编号|号|番号"
)
_WHOSE = (
    "material|matl|steel|alloy|mill|supplier|production|manufacturing|powder|parent|source"
    "|specimen|sample|test|am|werkstoff|fertigungs|produktions|pulver|matiere|materiau|materiale"
    "|fabrication|fabricacion|produccion|produzione|poudre|材料|製造"
)
_OF = "of|de|du|del|della|di"
_HEADER = re.compile(
    unicodedata.normalize(
        "NFKD",
        rf"(?:(?:{_NUMBERED})(?:{_OF})?|{_WHOSE}){{0,3}}"
        rf"(?:(?:{_LOT_WORDS})(?:e?s)?(?:{_NUMBERED}|(?:{_OF})(?:{_WHOSE})){{0,2}}){{1,2}}",
    )
)
_TITLE = re.compile(
    unicodedata.normalize("NFKD", rf"(?:{_LOT_WORDS})(?:[a-z]|[a-z]{{0,2}}\d+[a-z]?)")
)
# What comes before one of these is the subject, as in "position in batch".
_LINKS = {"per", "in", "of", "on", "within", "by", "from", "for", "de", "du", "del", "par", "im"}
_ANSWERS = {"yes", "no", "y", "n", "true", "false", "ja", "nein", "oui", "non", "si"}
_MOST_SHOWN = 4
_WHERE_LOTS_DIFFER = {
    TESTED_LOTS: "Bounds treat specimens as independent, so they may not hold for a new lot.",
    WEAKER_LOT: "The bounds are those of the weaker.",
    NEW_LOT: "The bounds allow for scatter between lots.",
}


def names_lots(header: str) -> bool:
    """Such as "Heat No." or "Charge"; not "heat treatment", or "Charge [kN]", which is a load."""
    if header.endswith(("[N]", "(N)")):
        return False
    words = _words(header)
    if _HEADER.fullmatch("".join(words)):
        return True
    at = next((at for at, word in enumerate(words) if re.fullmatch(_ALWAYS, word)), None)
    if at is None or _LINKS.intersection(words[:at]):
        return False
    return bool(_HEADER.fullmatch("".join(words[at:])))


def are_lot_titles(texts: Iterable[str]) -> bool:
    """Such as "Heat 1" and "Heat 2", over the blocks of a table."""
    return all(_TITLE.fullmatch("".join(_words(text))) for text in texts)


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced)).casefold()
    # Japanese marks of voicing are no letters, but are part of a word.
    return re.findall(r"[\w\u3099\u309a]+", plain)


def lot_columns(specimens: Specimens) -> dict[str, Array]:
    """By name, the cells of each that holds several lots, some with more than one specimen."""
    found = {}
    for header, column in specimens.labels.items():
        if not (names_lots(header) or _is_titled(column)):
            continue
        cells = texts_of(column)
        lots = {cell.casefold() for cell in np.unique(cells).tolist()} - {""}
        if 2 <= len(lots) < len(cells) and not lots <= _ANSWERS:
            found[header.partition(" [")[0]] = cells
    return found


def _is_titled(column: Array) -> bool:
    return column.dtype.kind != "f" and are_lot_titles(str(cell) for cell in column if cell)


def ignored_lots(specimens: Specimens, lot: str | None) -> dict[str, Array]:
    """Those that part the rows otherwise than the column `lot` does."""
    return {
        name: cells
        for name, cells in lot_columns(specimens).items()
        if lot is None or not _same_groups(cells, texts_of(specimens.label(lot)))
    }


def _same_groups(cells: Array, others: Array) -> bool:
    pairs = set(zip(cells.tolist(), others.tolist(), strict=True))
    return len(pairs) == len(np.unique(cells)) == len(np.unique(others))


def lots_ignored(
    name: str, cells: Array, lot: str | None, finding: str = "", advice: Wording = ""
) -> Note:
    """`finding` is a sentence on how the lots differ, if they are seen to."""
    lots = [repr(cell) for cell in dict.fromkeys(cells.tolist()) if cell]
    shown = ", ".join(lots[:_MOST_SHOWN]) + (", ..." if len(lots) > _MOST_SHOWN else "")
    statement = (
        f"The column {name} seems to hold {len(lots):,} lots ({shown}). The bounds take no "
        f"account of that column, and so may not hold for a new lot. {finding}"
    )
    if not advice and lot is None:
        advice = ("To allow for it, give ", Setting("lot", name), ".")
    elif not advice:
        advice = ("Try ", Setting("lot", name), f" in place of {lot}, and take the lower values.")
    return Note("lots-ignored", statement.strip(), advice)


def lots_apart(specimens: Specimens) -> list[Note]:
    """For a model that cannot allow for lots, such as the staircase."""
    return [
        lots_ignored(
            name, cells, None, advice=("To see each alone, give ", Setting("by", name), ".")
        )
        for name, cells in lot_columns(specimens).items()
    ]


def lots_differ(lot: str, evidence: str, weakest: str, covers: str) -> Note:
    statement = f"The lots in {lot} differ ({evidence}); {weakest!r} is the weakest."
    advice = ("To allow for that, give ", Setting("bounds_for", NEW_LOT), ".")
    return Note(
        "lot-effect",
        f"{statement} {_WHERE_LOTS_DIFFER[covers]}",
        advice if covers == TESTED_LOTS else "",
    )
