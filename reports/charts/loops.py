"""The stress-strain loops at a notch root."""

from collections.abc import Mapping

import numpy as np

from fitting.core.chart import Axis, Chart, Layer, Markers, Trace
from fitting.life.loop_damage import LoopDamage
from reports.charts.traces import GREY_SERIES, Remark

_MOST_DRAWN = 6


def loops_chart(title: str, damage: LoopDamage, worst: Mapping[int, float], unit: str) -> Chart:
    """`worst` gives the share of the damage for some loops, the greatest first."""
    loops, initial = damage.loops, damage.initial
    largest, drawn = int(np.argmax(loops.largest)), list(worst)[:_MOST_DRAWN]
    layers: list[Layer] = [_first_loading(damage, largest)]
    relaxed = not np.allclose(loops.stress.mean, initial.stress.mean)
    if relaxed:
        strain, stress = initial.shape(largest)
        label = "Largest loop, before relaxation"
        layers.append(Trace(100 * strain, stress, label, GREY_SERIES, "dashed"))
    if not loops.largest[drawn].any():
        strain, stress = loops.shape(largest)
        layers.append(Trace(100 * strain, stress, "Largest loop", GREY_SERIES))
    # Elastic loops lie along one line, so the smaller go on top, and each has its tips marked.
    for at in sorted(drawn, key=lambda each: -loops.strain.amplitude[each]):
        strain, stress = loops.shape(at)
        layers.append(Trace(100 * strain, stress, "", drawn.index(at)))
    for series, at in enumerate(drawn):
        strain, stress = (
            each.mean[at] + each.amplitude[at] * np.array([-1, 1])
            for each in (loops.strain, loops.stress)
        )
        label = f"Loop {series + 1}: {worst[at]:.1%} of damage"
        layers.append(Markers(100 * strain, stress, label, series))
    if len(worst) > len(drawn):
        layers.append(Remark(np.zeros(0), np.zeros(0), "Less damaging loops are not drawn."))
    if relaxed:
        layers.append(Remark(np.zeros(0), np.zeros(0), "Solid loops are those at half life."))
    return Chart(
        title,
        Axis("Local strain [%]", log=False),
        Axis(f"Local stress [{unit}]", log=False),
        layers,
    )


def _first_loading(damage: LoopDamage, largest: int) -> Trace:
    """Along the cyclic curve, to the farther tip of the largest loop."""
    loops = damage.initial
    side = -1.0 if loops.applied.mean[largest] < 0 else 1.0
    tip = side * loops.stress.mean[largest] + loops.stress.amplitude[largest]
    stress = tip * np.sin(np.linspace(0, np.pi / 2, 60))
    strain = stress / loops.cyclic["modulus"] + loops.cyclic.plastic_strain(stress)
    return Trace(100 * side * strain, side * stress, "Cyclic curve", style="dotted")
