"""What the tests were loaded in.

A force, torque, strain or ratio fills the `stress_*` fields and constants, in its own unit, so
that every stress-life model fits it. A `Load` says what those numbers are.
"""

import re
from dataclasses import dataclass

_STRESS_WORD = re.compile(r"(?<![A-Za-z])stress(?![A-Za-z]|_ratio)")


@dataclass(frozen=True)
class Load:
    """`name` is one of `QUANTITIES`, or what the table calls a plain ratio, such as "Smax/fc".

    A strain and a ratio have the unit "".
    """

    name: str = "stress"

    @property
    def is_stress(self) -> bool:
        """Whether it is a normal stress, which a tensile strength limits and a solver takes."""
        return self.name == "stress"

    @property
    def is_ratio(self) -> bool:
        return self.name not in QUANTITIES

    @property
    def noun(self) -> str:
        """The word that takes the place of "stress" in the names of fields."""
        return "load" if self.is_ratio else self.name

    def label(self, field: str) -> str:
        """'force_max' for 'stress_max'. R is `stress_ratio` whatever the load."""
        return _STRESS_WORD.sub(self.noun.replace(" ", "_"), field)


QUANTITIES = (
    "stress",
    "force",
    "torque",
    "moment",
    "shear stress",
    "strain",
    "shear strain",
    "displacement",
)
FORCE_UNITS = ("N", "daN", "kN", "MN", "kgf", "lb", "lbs", "lbf", "kip", "kips")
STRESS_LOAD = Load()
