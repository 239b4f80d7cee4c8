"""What linings are made of."""

from zone_runner.parts import Part
from zone_runner.scenario.numbers import Positive, Share

ADIABATIC = "adiabatic"
"""The lining that takes up no heat."""


class Material(Part):
    """A slab: W/(m·K), kg/m³, J/(kg·K) and m."""

    conductivity: Positive
    density: Positive
    specific_heat: Positive
    thickness: Positive
    emissivity: Share = 0.9


LIBRARY = {
    "gypsum": Material(conductivity=0.16, density=790, specific_heat=900, thickness=0.016, emissivity=0.9),
    "concrete": Material(conductivity=1.75, density=2200, specific_heat=1000, thickness=0.15, emissivity=0.94),
}
