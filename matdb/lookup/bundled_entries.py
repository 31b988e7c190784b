"""What the catalogue says of the bundled tables and constants.

Reading them all takes most of a second, so the result ships as raw_data/catalogue.json. A test
keeps the two in step.
"""

import json
from importlib.resources import files
from typing import Any

from matdb.store.search_terms import about_fit


def entries() -> list[dict[str, Any]]:
    """Each has its `section`, the `entry` that is listed, and what it is searched by, `about`."""
    return list(json.loads((files("raw_data") / "catalogue.json").read_bytes()))


def read_entries() -> list[dict[str, Any]]:
    from fitting.fits.json_format import headline, to_document
    from matdb.lookup import bundled

    found = []
    for data in map(bundled.dataset, bundled.dataset_names()):
        entry: dict[str, Any] = {"name": data.name, "kind": data.kind, "revision": data.revision}
        entry |= {"rows": len(data), "metadata": data.metadata.to_dict()}
        about = data.metadata.to_dict() | {"kind": data.kind}
        found.append({"section": "datasets", "entry": entry, "about": about})
    for name in bundled.fit_names():
        fit = bundled.fit(name)
        document = to_document(fit)
        entry = {"name": name, "version": 1, **headline(document)}
        entry |= {"source": fit.source.details["description"], "conditions": fit.conditions}
        entry |= {"stale": False, "released": False, "released_version": None}
        found.append({"section": "fits", "entry": entry, "about": about_fit(document)})
    return found
