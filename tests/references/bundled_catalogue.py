"""Writes the list of what is bundled: `python -m tests.references.bundled_catalogue`."""

from matdb.common.files import as_json
from matdb.lookup.bundled_entries import read_entries
from tests.support import ROOT

if __name__ == "__main__":
    (ROOT / "raw_data" / "catalogue.json").write_text(as_json(read_entries()), encoding="utf-8")
