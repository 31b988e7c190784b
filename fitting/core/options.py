"""Every option of a fit, declared once.

The flag, the workbench's field, the keyword of `fit`, `fit_by` and `compare`, its checks and its
place in a recipe all follow from a key here. Code reads it with `recipe.option(name)`.

Where a new option or a new default changes results, give `formerly` the value that leaves them as
they were: saved recipes replay with that, until `refit --upgrade` moves them on.
"""

import math
from typing import Annotated, Any, TypedDict

from fitting.core.option import Option, declared_in

OptionValue = float | str | bool
FEWEST_RESAMPLES, MOST_RESAMPLES = 200, 200_000
# The edition of the behaviour that no option chooses, such as asking about mixed conditions. A
# recipe keeps the one that it was made under, until it is upgraded.
RULES, FIRST_RULES = "0.2", "0.1"
# Lots that differ by more than this share of their strength are not one material.
_MOST_LOT_SCATTER = 0.3


class StaticKeywords(TypedDict, total=False):
    """The general option that the ranking of mean-stress rules takes too."""

    keep_static: Annotated[
        bool | None,
        Option(
            "Keep specimens loaded to the ultimate strength.",
            default=False,
            label="Keep static failures",
        ),
    ]


class GeneralKeywords(StaticKeywords, total=False):
    """Options of any fit."""

    distribution: Annotated[
        str | None,
        Option("The distribution of life.", default="lognormal", choices=("lognormal", "weibull")),
    ]
    normalise_ultimate: Annotated[
        bool | None,
        Option(
            "Scale each stress by nominal over its own ultimate strength.",
            default=False,
            label="Normalise by ultimate strength",
        ),
    ]
    lot: Annotated[
        str | None,
        Option(
            "The column of lots. With three or more, bounds are for a new lot.",
            "COLUMN",
            label="Column of lots",
        ),
    ]
    lot_scatter: Annotated[
        str | float | None,
        Option(
            "Standard deviation of strength between lots, from experience, as in 5%.",
            "SHARE",
            label="Scatter between lots",
            range=(0, _MOST_LOT_SCATTER),
            is_share=True,
        ),
    ]
    bounds_for: Annotated[
        str | None,
        Option(
            "Whom the bounds cover (default: a new lot, where the lots allow it).",
            choices=("new-lot", "tested-lots"),
        ),
    ]
    seed: Annotated[
        int | None, Option("Seed of the bootstrap.", "N", default=1, range=(0, math.inf))
    ]
    resamples: Annotated[
        int | None,
        Option(
            "Size of the bootstrap.", "N", default=2000, range=(FEWEST_RESAMPLES, MOST_RESAMPLES)
        ),
    ]


class RuleKeywords(TypedDict, total=False):
    """The options of models that the ranking of mean-stress rules takes too."""

    split_cycles: Annotated[
        float | None,
        Option("Life that parts two segments; implies ols.", "X", default=2000.0, implies="ols"),
    ]
    max_mean_share: Annotated[
        float | None,
        Option("Mean stress, as a share of amplitude, that counts as zero.", "X", default=0.1),
    ]


class ModelKeywords(RuleKeywords, total=False):
    """Options that only some models take. Each model lists its own in `Model.options`."""

    knee: Annotated[
        str | None,
        Option(
            "Which segment is the flatter.",
            default="short-life",
            choices=("short-life", "long-life"),
        ),
    ]
    scatter: Annotated[
        str | None,
        Option(
            "Whether scatter grows at low stress.",
            default="constant",
            choices=("constant", "growing"),
        ),
    ]
    walker_exponent: Annotated[
        str | None,
        Option(
            "Whether the effect of mean stress varies along the curve.",
            default="constant",
            choices=("constant", "varying"),
        ),
    ]
    scatter_in: Annotated[
        str | None,
        Option(
            "What differs between specimens, in a random fatigue limit.",
            default="limit-and-life",
            choices=("limit-and-life", "limit"),
        ),
    ]
    segments: Annotated[
        int | None,
        Option("Elastic segments, or strain ranges of relaxation.", choices=("1", "2")),
    ]
    stresses: Annotated[
        str | None,
        Option(
            "When to fit measured stresses too (default: unless they contradict the lives).",
            choices=("always", "if-needed"),
        ),
    ]
    branches: Annotated[
        int | None,
        Option("Power laws that make up the total strain (default: 2).", choices=("1", "2")),
    ]
    plastic_threshold: Annotated[
        float | None, Option("Smallest plastic strain to fit.", "X", default=0.00025)
    ]
    regress: Annotated[
        str | None,
        Option(
            "The dependent variable; implies ols.",
            default="life",
            choices=("life", "amplitude"),
            implies="ols",
        ),
    ]
    fracture_point: Annotated[
        bool | None,
        Option(
            "Add the tensile fracture to the plastic branch; implies ols.",
            default=False,
            implies="ols",
        ),
    ]
    split_strain: Annotated[
        float | None, Option("Strain amplitude that parts two ranges of relaxation.", "X")
    ]
    reference_frequency: Annotated[
        str | None, Option('The frequency f0: "5 Hz" (default: the lowest tested).', "Q")
    ]


GENERAL_OPTIONS = declared_in(GeneralKeywords)
# The models' own.
OPTIONS = declared_in(ModelKeywords)
FIT_OPTIONS = GENERAL_OPTIONS | OPTIONS


def checked_option(name: str, value: object) -> Any:
    return FIT_OPTIONS[name].checked(name, value)
