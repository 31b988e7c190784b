"""Says what each column of a history or a spectrum is."""

import re
from collections.abc import Mapping, Sequence

from fitting.core.errors import DataError, UsageError
from fitting.core.stress_cycle import MEASURES
from fitting.core.wording import Setting
from matdb.common.units import COUNT, FRACTION, STRAIN, STRESS, Dimension, is_spelled
from matdb.reading.headers import Header, count_unit, name_and_unit, read_header, split_bracket
from matdb.reading.naming import column_position, numbered, stated_columns
from matdb.reading.vocabulary import key, section
from matdb.tables.fields import NUMERIC_FIELDS

HISTORY = {"stress": STRESS, "strain": STRAIN}
SPECTRUM = {name: NUMERIC_FIELDS[name] for name in MEASURES} | {"cycles": COUNT, "load": FRACTION}
_COUNTS = {key(each) for each in ("count", "counts", "anzahl", "ni", "n applied")}
_LIFE_SYMBOL = re.compile(r"(?<![a-z])n[ _]?f(?![a-z])", re.IGNORECASE)
_LIKE_A_COUNT = re.compile(r"n_?\w|[Ff]requency")
# These may measure a strain, or anything else.
_VAGUE_UNITS = ("-", "1", "%", "percent", "‰")


def load_header(text: str, fields: Mapping[str, Dimension]) -> Header:
    header, (name, unit) = read_header(text), split_bracket(text)
    if fields is HISTORY:
        # A lone "s" is the seconds in a row of units.
        if text != "s" and header.bare and header.name in ("stress_amplitude", "strain_amplitude"):
            return Header(header.name.removesuffix("_amplitude"), header.unit, known=True)
        if is_spelled(unit or name, STRAIN) and (unit or name) not in _VAGUE_UNITS:
            return Header("strain", unit or name, known=True)
        return Header(name, unit or header.unit)
    # A bare "stress" might be any measure of the cycle.
    placed = header.known and header.name in fields and not header.bare
    if placed and header.name != "cycles":
        return header
    if _says(text, "not_a_count") or is_spelled(unit, STRESS):
        return Header(name, unit)
    if placed:
        return header
    if key(name) in _COUNTS or (_says(text, "applied") and not _says(text, "loads")):
        return Header(
            "cycles", "" if _says(unit, "applied") else count_unit(unit) or unit, known=True
        )
    return Header(name, unit)


def _says(text: str, stems: str) -> bool:
    return any(stem in key(text) for stem in section("stems")[stems])


def spectrum_columns(
    headers: Sequence[str], stated: Mapping[str, str], *, to_failure: bool
) -> dict[int, Header]:
    """A life is the count only of a test that ran `to_failure`, and only if it has no other."""
    chosen, given = _known(headers, stated, SPECTRUM)
    counts = [at for at, header in chosen.items() if header.name == "cycles" and at not in given]
    lives = [at for at in counts if _is_life(headers[at])]
    if len(counts) > len(lives) + 1:
        # Miner's n and N.
        lives += [at for at in counts if re.fullmatch("N_?i?", split_bracket(headers[at])[0])]
    elif len(counts) == 1 and headers[counts[0]] == "N":
        # Beside something like Miner's n, it may well be his N.
        lives += counts if any(map(_LIKE_A_COUNT.fullmatch, headers)) else []
    if len(lives) < len(counts):
        chosen = {at: header for at, header in chosen.items() if at not in lives}
    elif lives and not to_failure:
        raise DataError(
            f"{headers[lives[0]]!r} looks like a life, and a spectrum needs the cycles applied in one block; "
            f"the columns are {numbered(headers)}",
            code="missing-column",
            advice=("say which holds them with ", Setting("columns", {"NUMBER": "cycles"})),
        )
    names = [header.name for header in chosen.values()]
    among = f"the columns are {numbered(headers)}"
    if doubled := [at for at, header in chosen.items() if names.count(header.name) > 1]:
        raise DataError(
            f"two columns give the same thing; {among}",
            code="ambiguous-column",
            advice=("choose with ", Setting("columns", {"NUMBER": chosen[doubled[0]].name})),
        )
    if not names:
        raise DataError(
            f"no column could be placed; {among}",
            code="missing-column",
            advice=(
                "choose with ",
                Setting(
                    "columns",
                    {"MAX": "stress_max [MPa]", "MIN": "stress_min [MPa]", "COUNT": "cycles"},
                ),
            ),
        )
    return chosen


def _is_life(text: str) -> bool:
    return not _says(text, "applied") and (_says(text, "life") or bool(_LIFE_SYMBOL.search(text)))


def history_column(
    headers: Sequence[str], stated: Mapping[str, str], channel: str | int | None, *, signals: bool
) -> dict[int, Header]:
    """If the columns are `signals`, as in an RPC III file, each is as likely as the next."""
    known, given = _known(headers, stated, HISTORY)
    named = [at for at in known if at in given]
    if channel is not None:
        at = column_position(headers, str(channel), "channel")
        if (named or at in given) and at not in named:
            raise UsageError(
                (Setting("channel"), " and ", Setting("columns"), " choose different columns"),
                code="conflicting-options",
            )
        likely = [at]
    elif named:
        likely = named
    elif signals:
        likely = [at for at in range(len(headers)) if at not in given]
    else:
        likely = [at for at, header in known.items() if header.name == "stress"] or list(known)
    if len(likely) == 1:
        return {likely[0]: known.get(likely[0]) or _by_unit(headers[likely[0]], likely[0])}
    if likely:
        listed = ", ".join(f"{at + 1} {headers[at]!r}".removesuffix(" ''") for at in likely)
        raise DataError(
            f"it has {len(likely)} channels that could be the history: {listed}",
            code="ambiguous-column",
            advice=("choose one by name or number, as in ", Setting("channel", likely[0] + 1)),
        )
    raise DataError(
        f"no column could be placed; the columns are {numbered(headers)}",
        code="missing-column",
        advice=("choose with ", Setting("columns", {"NUMBER": "stress [MPa]"})),
    )


def _by_unit(text: str, at: int) -> Header:
    for name, unit in name_and_unit(text):
        if is_spelled(unit, STRESS):
            return Header("stress", unit, known=True)
        if is_spelled(unit, STRAIN) and (unit not in _VAGUE_UNITS or "strain" in key(name)):
            return Header("strain", unit, known=True)
    unit = split_bracket(text)[1]
    problem = f"is in {unit!r}, which does not show a stress or a strain" if unit else "has no unit"
    raise DataError(
        f"channel {text or at + 1!r} {problem}",
        code="bad-unit",
        advice=(
            "if it is a stress or a strain, give its unit, as in ",
            Setting("columns", {str(at + 1): "stress [MPa]"}),
            " or ",
            Setting("columns", {str(at + 1): "strain [microstrain]"}),
        ),
    )


def _known(
    headers: Sequence[str], stated: Mapping[str, str], fields: Mapping[str, Dimension]
) -> tuple[dict[int, Header], set[int]]:
    """The columns that are placed, and those that the user spoke of."""
    given = stated_columns(headers, stated, tuple(fields), lambda text: load_header(text, fields))
    taken = {header.name for header in given.values()}
    own = {at: load_header(text, fields) for at, text in enumerate(headers)}
    found = {at: header for at, header in own.items() if header.name not in taken} | given
    return {at: header for at, header in found.items() if header.known}, set(given)
