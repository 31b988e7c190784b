"""The outcome of refitting many fits."""

from collections.abc import Sequence

from fitting.core.notes import count
from fitting.core.wording import TERMINAL, Command, Spelling
from reports.layout.blocks import Block, Table
from reports.text.store import Entry, refit_outcome, signed_percent


def refits_blocks(found: Entry, spelling: Spelling = TERMINAL) -> list[Block]:
    rows = [
        [each["name"], refit_outcome(each), *_extremes(each["allowables"]), _codes(each)]
        for each in found["refits"]
    ]
    rows += [[each["name"], "FAILED", "", "", each["error"]] for each in found["failed"]]
    if not rows:
        return ["There is nothing to refit."]
    changed = sum(each["changed"] for each in found["refits"])
    return [
        Table(["Fit", "Outcome", "Allowables from", "to", "Warnings"], rows, (0, 1, 4)),
        spelling.message(
            f"{count(changed, 'new version')}; {len(found['failed']):,} failed.",
            ("For one fit in full: ", Command("diff", ("NAME@1", "NAME@2")), "."),
        ),
    ]


def _extremes(cells: Sequence[Entry]) -> list[str]:
    changes = [each["change_percent"] for each in cells if each["change_percent"] is not None]
    return [signed_percent(min(changes, default=None)), signed_percent(max(changes, default=None))]


def _codes(refit: Entry) -> str:
    return ", ".join(dict.fromkeys(note["code"] for note in refit["warnings"]))
