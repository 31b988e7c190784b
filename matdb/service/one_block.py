"""One block of loading as the damage sums take it, and what their results say of it."""

from fitting.core.errors import UsageError
from fitting.core.loads import STRESS_LOAD, Load
from fitting.core.notes import Note
from fitting.core.wording import Command, Setting, Wording
from fitting.life.cycles import Cycles, with_ground_air_ground
from fitting.life.miner import Damage
from matdb.common.table_keywords import Amount
from matdb.common.units import PLAIN, load_dimension, magnitude
from matdb.reading.options import ReadingOptions
from matdb.service import loads, outcome
from matdb.service.keywords import History, LoadSource
from matdb.service.outcome import Document, positive

EITHER = (Setting("history"), " or ", Setting("spectrum"))
NO_PRELOAD = Note(
    "preload-ignored",
    "Miner's rule knows no load order, so this spectrum's preload is left out.",
    ("See ", Command("life smith"), "."),
)


def chosen(
    history: "History | None",
    spectrum: "LoadSource | None",
    reading: ReadingOptions,
    channel: str | int | None,
    choice: Wording,
    *,
    to_failure: bool = False,
    load: Load = STRESS_LOAD,
) -> loads.Loads:
    if history is not None and spectrum is not None:
        raise UsageError(("give either ", choice), code="conflicting-options")
    if history is not None:
        return loads.history_of(history, reading, channel, load)
    if spectrum is not None:
        return loads.spectrum_of(spectrum, reading, to_failure=to_failure, load=load)
    raise UsageError(("give either ", choice), code="missing-option")


def refuse_unused(
    loadings: list[loads.Loads], channel: str | int | None, modulus: Amount | None
) -> None:
    if channel is not None and not any(each.is_history for each in loadings):
        raise UsageError((Setting("channel"), " is for a history"), code="inapplicable-option")
    if modulus is not None and not any("strain" in each.table.values for each in loadings):
        raise UsageError(
            (Setting("modulus"), " is for a history of strain"), code="inapplicable-option"
        )


def from_the_ground(
    found: loads.Loads, cycles: Cycles, ground: Amount | None, flights: float | None, unit: str
) -> Cycles:
    refuse_ground(found, ground, flights)
    if ground is None:
        return cycles
    stress = float(magnitude(ground, load_dimension(unit), "ground_stress", unit))
    return with_ground_air_ground(cycles, stress, positive(flights, PLAIN, "flights") or 1.0)


def refuse_ground(found: loads.Loads, ground: Amount | None, flights: float | None) -> None:
    """Where a ground-air-ground cycle cannot be added."""
    if ground is None:
        if flights is not None:
            raise UsageError(
                (Setting("flights"), " goes with ", Setting("ground_stress")),
                code="inapplicable-option",
            )
        return
    if found.lacks_mean:
        raise UsageError(
            (Setting("ground_stress"), " needs the peaks, and this spectrum gives no mean stress"),
            code="inapplicable-option",
        )
    if found.is_history:
        raise UsageError(
            (
                Setting("ground_stress"),
                " is for a spectrum; in a history, rainflow finds the ground-air-ground cycle itself",
            ),
            code="inapplicable-option",
        )


def described(found: loads.Loads, damage: Damage, unit: str) -> Document:
    classes = [with_stresses(row, unit) for row in damage.classes()]
    counts = {"cycles_per_block": float(damage.cycles.count.sum())}
    counts["compressive_cycles_per_block"] = float(
        damage.cycles.count[damage.cycles.peak <= 0].sum()
    )
    return {
        "loading": found.trace(),
        "damage": damage.total,
        **counts,
        **outcome.about_damage(damage),
        "classes": classes,
    }


def with_stresses(row: Document, unit: str) -> Document:
    """With every measure of its cycle in place of the bare amplitude and mean."""
    rest = dict(row)
    return outcome.cycle(rest.pop("stress_amplitude"), rest.pop("stress_mean"), unit) | rest
