"""Ranks the columns that claim a field, so that a loosely named one never unsettles the rest."""

from collections.abc import Collection, Mapping, Sequence

from fitting.core.fields import LIVES, STRENGTHS, TOTAL_STRAINS
from fitting.core.stress_cycle import MEASURES, STRESSES
from matdb.reading.headers import Header, Rank
from matdb.tables.fields import LOAD, STRAINS

# The stresses that say how large the cycle is, and not only where it lies.
_SIZES = tuple(name for name in STRESSES if name not in ("stress_mean", "stress_min"))


def strongest(found: Sequence[Header], claims: Sequence[int], chosen: Collection[int]) -> list[int]:
    """Of the columns that claim one field, those that share the first place."""

    def place(at: int) -> tuple[bool, bool, bool, int, bool]:
        each = found[at]
        # A lone "N" is as often the number of the specimen.
        vague = each.weak and each.name in LIVES
        return (
            at not in chosen,
            each.bare,
            each.rank is Rank.ODD_UNIT or vague,
            each.rank,
            each.weak,
        )

    first = min(map(place, claims))
    return [at for at in claims if place(at) == first]


def superfluous(found: Sequence[Header]) -> list[int]:
    """Columns that stay plain columns, since better named ones say what they would."""
    known = {at: each for at, each in enumerate(found) if each.known}
    return [
        at
        for at, each in known.items()
        if (each.bare and _outranked(each, known.values()))
        or (each.rank is not Rank.USUAL and _would_change_kind(each, known.values()))
        or _adds_nothing(each, [other for other in known.values() if other.rank < each.rank])
    ]


def _outranked(bare: Header, known: Collection[Header]) -> bool:
    """A bare 'Stress' is the load only if no other column, beside a mean, says what the load is."""
    rivals = TOTAL_STRAINS if bare.name in STRAINS else _SIZES
    if bare.rank is not Rank.USUAL:
        rivals = (*STRAINS, *_SIZES)
    return any(each.name in rivals and not each.bare for each in known)


def _would_change_kind(claim: Header, known: Collection[Header]) -> bool:
    """A load that was noted beside a staircase, a tensile test or tests under stress control."""
    usual = {each.name for each in known if each.rank is Rank.USUAL}
    if claim.name == LOAD:
        return any(each.name in (*_SIZES, *STRAINS, *STRENGTHS) for each in known)
    if not any(each.name in LIVES for each in known):
        has_no_curve = bool(usual & {LOAD, *STRENGTHS}) and not usual & {*_SIZES, *STRAINS}
        return has_no_curve and (
            claim.bare or (LOAD in usual and claim.name in (*STRESSES, *STRAINS))
        )
    stress_controlled = "stress_ratio" in usual and not usual.isdisjoint(_SIZES)
    return claim.name in TOTAL_STRAINS and claim.rank is Rank.QUALIFIED and stress_controlled


def _adds_nothing(claim: Header, better: Sequence[Header]) -> bool:
    others = [each for each in better if each.name != claim.name]
    names = {each.name for each in others if not each.bare}
    if claim.name in LIVES:
        return any(each.name in LIVES and not each.weak for each in others)
    if claim.bare:
        return any(each.name in (*_SIZES, *STRAINS) for each in others)
    if claim.name in STRAINS:
        plastic = claim.name not in TOTAL_STRAINS
        return any(name in STRAINS and (name not in TOTAL_STRAINS) == plastic for name in names)
    if claim.name not in MEASURES:
        return False
    if claim.name in STRESSES and not claim.unit and names & set(STRAINS):
        return True
    measures = {name.replace("range", "amplitude") for name in names if name in MEASURES}
    sizes = [each for each in others if each.name in _SIZES and not each.bare]
    on_another_basis = claim.name in _SIZES and any(each.basis != claim.basis for each in sizes)
    is_defined = bool(sizes) and len(measures) > 1
    return is_defined or claim.name.replace("range", "amplitude") in measures or on_another_basis


def on_unlike_bases(found: Sequence[Header], chosen: Mapping[int, Header]) -> list[int]:
    """Two stresses that must not be joined into one cycle, such as a net and a gross one."""
    first: dict[str, int] = {}
    for at, each in enumerate(found):
        if each.known and each.name in STRESSES and each.basis and at not in chosen:
            first.setdefault(each.basis, at)
    return list(first.values())[:2] if len(first) > 1 else []
