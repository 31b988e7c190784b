"""The outcome of checking a store."""

from fitting.core.notes import count
from reports.layout.blocks import Block, Table
from reports.text.store import Entry


def verification_blocks(found: Entry) -> list[Block]:
    scope = (
        f"{count(found['revisions'], 'revision')} and {count(found['fit_versions'], 'fit version')}"
    )
    if found["ok"] and found["not_reproduced"]:
        listed = ", ".join(found["not_reproduced"])
        return [
            f"Checked {scope}: every hash matches, but this software does not reproduce {listed}."
        ]
    if found["ok"]:
        return [f"Checked {scope}: every hash matches, and every fit recomputes."]
    rows = [[each["name"], each["problem"]] for each in found["problems"]]
    return [
        Table(["Where", "Problem"], rows, (0, 1)),
        f"Checked {scope}: {count(len(rows), 'problem')}.",
    ]
