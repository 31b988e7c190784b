"""The test conditions that have a name, in the order in which they are shown."""

from collections.abc import Mapping

CONDITION_NAMES = (
    "material",
    "alloy",
    "temper",
    "product_form",
    "kt",
    "notch_radius",
    "temperature",
    "environment",
    "surface",
    "orientation",
    "loading",
)


def in_order(conditions: Mapping[str, str]) -> dict[str, str]:
    """Those without a name of their own, such as the titles of blocks, come last."""
    named = [name for name in CONDITION_NAMES if name in conditions]
    return {name: conditions[name] for name in (*named, *sorted(conditions.keys() - set(named)))}


def stated_in(details: Mapping[str, str]) -> dict[str, str]:
    """Those among a source's details. A material's name stands for its alloy and temper."""
    parts = ("alloy", "temper") if "material" in details else ()
    return {n: details[n] for n in CONDITION_NAMES if n in details and n not in parts}
