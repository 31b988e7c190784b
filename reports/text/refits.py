"""The outcome of refitting many fits, and of upgrading recipes."""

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
        *upgrade_blocks(*found["refits"]),
        spelling.message(
            f"{count(changed, 'new version')}; {len(found['failed']):,} failed.",
            ("For one fit in full: ", Command("diff", ("NAME@1", "NAME@2")), "."),
        ),
    ]


def upgrade_blocks(*refits: Entry) -> list[Block]:
    """What an upgrade changes in the recipes; nothing, if none was asked for."""
    if not any(each["upgrade"] for each in refits):
        return []
    rows = [
        [each["name"], change["option"], option_value(change["old"]), option_value(change["new"])]
        for each in refits
        for change in each["upgraded"]
    ]
    if not rows:
        return ["Nothing to upgrade: every option that was left to its default is at today's."]
    return [Table(["Fit", "Option upgraded", "Old", "New"], rows, (0, 1, 2, 3))]


def option_value(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "not set" if value is None else str(value)


def _extremes(cells: Sequence[Entry]) -> list[str]:
    changes = [each["change_percent"] for each in cells if each["change_percent"] is not None]
    return [signed_percent(min(changes, default=None)), signed_percent(max(changes, default=None))]


def _codes(refit: Entry) -> str:
    return ", ".join(dict.fromkeys(note["code"] for note in refit["warnings"]))
