"""What a number measures. A stress is in the fit's unit, a frequency in Hz; the rest have none."""

from typing import Literal

Dimension = Literal["stress", "strain", "cycles", "frequency", "fraction", "plain"]
