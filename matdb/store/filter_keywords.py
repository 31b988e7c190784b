"""The keywords that the catalogue can be filtered by."""

from typing import Annotated

from fitting.core.option import Option
from matdb.common.table_keywords import ConditionKeywords, MaterialKeywords


class FilterKeywords(MaterialKeywords, ConditionKeywords, total=False):
    kind: Annotated[str | None, Option("The kind of table: stress-life, tensile...", "KIND")]
    model: Annotated[str | None, Option("Only fits of this model.", "MODEL")]
    search: Annotated[str | None, Option("Words in the name or the description.", "WORDS")]
