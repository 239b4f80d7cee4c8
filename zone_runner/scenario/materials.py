"""What linings are made of."""

from zone_runner.common.parts import Part
from zone_runner.scenario.numbers import Positive, Share

ADIABATIC = "adiabatic"
"""The lining that takes up no heat."""


class Material(Part):
    """A slab of one material, for a lining or a target.

    Parameters
    ----------
    conductivity : thermal conductivity, in W/(m·K)
    density : density, in kg/m³
    specific_heat : specific heat, in J/(kg·K)
    thickness : thickness, in m
    emissivity : emissivity of the surface, from 0 to 1
    """

    conductivity: Positive
    density: Positive
    specific_heat: Positive
    thickness: Positive
    emissivity: Share = 0.9


# From the thermal properties that ship with CFAST (Utilities/for_bundle/Bin/thermal.csv in its repository): the
# rows GYPSUM, CONCRETE, COMBRICK, CONCLITE, MARINITE, GYPX5/8, STEELSHT, GLASFIBR, ACOUTILE, PLYWOOD, SOFTWOOD, GLASS.
LIBRARY = {
    "gypsum": Material(conductivity=0.16, density=790, specific_heat=900, thickness=0.016, emissivity=0.9),
    "concrete": Material(conductivity=1.75, density=2200, specific_heat=1000, thickness=0.15, emissivity=0.94),
    "brick": Material(conductivity=0.72, density=1920, specific_heat=835, thickness=0.076, emissivity=0.9),
    "lightweight_concrete": Material(
        conductivity=0.125, density=525, specific_heat=1050, thickness=0.15, emissivity=0.94
    ),
    "calcium_silicate": Material(conductivity=0.18, density=737, specific_heat=1293, thickness=0.013, emissivity=0.83),
    "gypsum_type_x": Material(conductivity=0.14, density=770, specific_heat=900, thickness=0.016, emissivity=0.9),
    "steel_sheet": Material(conductivity=48, density=7854, specific_heat=559, thickness=0.0015, emissivity=0.9),
    "glass_wool": Material(conductivity=0.04, density=105, specific_heat=720, thickness=0.088, emissivity=0.9),
    "acoustic_tile": Material(conductivity=0.058, density=290, specific_heat=1340, thickness=0.003, emissivity=0.9),
    "plywood": Material(conductivity=0.12, density=545, specific_heat=1215, thickness=0.013, emissivity=0.9),
    "softwood": Material(conductivity=0.12, density=510, specific_heat=1380, thickness=0.019, emissivity=0.9),
    "glass": Material(conductivity=1.4, density=2500, specific_heat=750, thickness=0.006, emissivity=0.1),
}
