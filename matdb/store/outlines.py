"""What a listing needs of a record. It imports little, so that listing starts quickly."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from matdb.store.schema import datasets, fit_inputs, materials, revisions
from matdb.store.search_terms import conditions_in

# A revision that changed only what describes the data, and so makes no fit stale.
RELABELLED = "relabelled"
REVISIONS = sa.select(
    revisions,
    datasets.c.name,
    datasets.c.retired,
    materials.c.name.label("material"),
    materials.c.product_form,
    materials.c.properties,
).select_from(datasets.join(revisions).join(materials))
LATER = revisions.alias("later")
# The revisions that have overtaken those which a fit was made from.
OVERTAKEN = fit_inputs.join(revisions).join(
    LATER,
    (LATER.c.dataset_id == revisions.c.dataset_id)
    & (LATER.c.number > revisions.c.number)
    & (LATER.c.action != RELABELLED),
)


def metadata_of(row: Any) -> dict[str, Any]:
    found = (
        {"material": row.material, "product_form": row.product_form}
        | row.properties
        | row.conditions
    )
    return {name: value for name, value in found.items() if value is not None}


def summary_of(document: Mapping[str, Any]) -> dict[str, Any]:
    """It must stay what was stored, so a fit that was saved without conditions has no such key."""
    from fitting.fits.json_format import headline

    conditions = conditions_in(document)
    return headline(dict(document)) | ({"conditions": conditions} if conditions else {})
