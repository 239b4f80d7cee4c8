"""Things that add up what they are exposed to: heat links, and a person's doses of gas and heat."""

import math

from zone_runner import exposure
from zone_runner.builtin.kernel import plumes
from zone_runner.builtin.kernel.constants import CARBON_DIOXIDE, CARBON_MONOXIDE
from zone_runner.builtin.kernel.jit import compiled, compiled_apart
from zone_runner.builtin.kernel.layers import layer_at, volume_fraction
from zone_runner.builtin.kernel.records import GAS_DOSE, LINK, Array, Record
from zone_runner.exposure import KELVIN

_STILL_AIR = 0.1  # m/s

smoke_radiation = compiled(exposure.smoke_radiation)
gas_dose_rate = compiled(exposure.gas_dose_rate)
heat_dose_rate = compiled(exposure.heat_dose_rate)


@compiled_apart
def radiation_at(room: Record, height: float) -> float:
    """kW/m² from the smoke overhead."""
    upper, lower = room.upper.temperature - KELVIN, room.lower.temperature - KELVIN
    return smoke_radiation(room.width, room.depth, room.interface - height, upper, lower)


@compiled_apart
def sensor_rate(sensor: Record, room: Record, fires: Array) -> float:
    """How fast its value grows. A link follows the gas with a lag of RTI/√speed."""
    layer = layer_at(room, sensor.height)
    if sensor.kind == GAS_DOSE:
        co, co2 = volume_fraction(layer, CARBON_MONOXIDE), volume_fraction(layer, CARBON_DIOXIDE)
        return gas_dose_rate(1e6 * co, 100 * co2)
    if sensor.kind != LINK:
        return heat_dose_rate(layer.temperature - KELVIN, radiation_at(room, sensor.height))
    temperature, speed = layer.temperature, _STILL_AIR
    for index in range(len(fires)):
        fire = fires[index]
        if fire.room == sensor.room and fire.heat_release > 0 and sensor.height > fire.elevation:
            stream_temperature, stream_speed = _stream_at(sensor, fire, room)
            temperature, speed = max(temperature, stream_temperature), max(speed, stream_speed)
    sensor.response = math.sqrt(speed) / sensor.rti
    return sensor.response * (temperature - sensor.value)


@compiled
def _stream_at(sensor: Record, fire: Record, room: Record) -> tuple[float, float]:
    """Temperature and speed of one fire's plume and ceiling jet at a sensor."""
    across, along = abs(sensor.x - fire.x), abs(sensor.y - fire.y)
    radius, headroom = math.sqrt(across**2 + along**2), room.height - fire.elevation
    temperature, rising = _plume_at(fire, room, sensor.height, radius)
    if room.height - sensor.height > plumes.ceiling_jet_depth(radius, headroom):
        return temperature, rising
    background = layer_at(room, sensor.height).temperature
    at_ceiling = max(_plume_at(fire, room, room.height, 0.0)[0] - background, 0.0)
    excess = at_ceiling * plumes.ceiling_jet_excess(radius, headroom)
    spreading = plumes.ceiling_jet_speed(fire.images * fire.heat_release / 1000, radius, headroom)
    distance, width = (along, room.width) if room.depth > room.width else (across, room.depth)
    if room.is_corridor and distance > width / 2:
        excess = max(excess, at_ceiling * plumes.corridor_jet_excess(distance, headroom, width))
        spreading = max(spreading, plumes.corridor_jet_speed(excess, headroom, width))
    return max(temperature, background + excess), math.sqrt(rising**2 + spreading**2) if radius > 0 else rising


@compiled_apart
def _plume_at(fire: Record, room: Record, height: float, radius: float) -> tuple[float, float]:
    """Temperature and speed in a plume with a Gaussian profile, whose origin shifts as it enters the upper layer."""
    kilowatts = fire.images * fire.heat_release / 1000
    convected = (1 - fire.radiative_fraction) * kilowatts
    origin = plumes.flame_and_origin(kilowatts, plumes.diameter_of(fire.images * fire.area))[1]
    surroundings, at_base = layer_at(room, height).temperature, layer_at(room, fire.elevation).temperature
    clearance = room.interface - fire.elevation
    origin = clearance - (surroundings / at_base) ** 0.6 * (clearance - origin)
    distance = max(height - fire.elevation - origin, 0.1)
    excess = plumes.centreline_excess(convected, distance, surroundings)
    offset = (radius / (0.14 * distance)) ** 2 / (1 + excess / at_base)
    speed = plumes.centreline_speed(convected, distance, at_base)
    return at_base + excess * math.exp(-offset), speed * math.exp(-offset / 1.1**2)
