"""Whom a bound covers, and how every result says so."""

TESTED_LOTS, WEAKER_LOT, NEW_LOT = "tested-lots", "weaker-lot", "new-lot"
_WHOM = {
    TESTED_LOTS: "the tested lots only",
    WEAKER_LOT: "the weaker tested lot only",
    NEW_LOT: "a new lot",
}


def whom(covers: str) -> str:
    """To follow "covers" or "for"."""
    return _WHOM.get(covers, covers)


def covers_sentence(covers: str) -> str:
    return f"Covers {whom(covers)}."


def covers_facts(covers: str | None) -> list[tuple[str, str]]:
    """None is for a best estimate, which makes no claim."""
    return [] if covers is None else [("Covers", whom(covers))]
