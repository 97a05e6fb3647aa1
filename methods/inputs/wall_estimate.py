"""The pressures and temperatures of a cooled wall, estimated from chamber pressure and a reference point."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...configs import units
from ...configs.design import ReferencePoint
from ...configs.material import Material
from ...configs.stand import CHAMBER
from ...models.numerics.arrays import Floats
from ...models.structures import wall_temperature
from ...models.structures.wall_temperature import Faces, Slab
from ...records.conditioning.firings import Firing
from ...records.flags import Flag, Level
from ...records.record import COLDEST_READING, EstimateError, Record, with_bias
from .wall_roles import CLOSEOUT, COLD, COOLANT_FLOW, COOLANT_PRESSURE, COOLANT_TEMPERATURE, HOT, ROLES

THERMAL_PROPERTIES = ("conductivity", "specific_heat", "density")
# Outside this span of chamber pressure over the reference's, an estimate is flagged. The span is a judgement.
_LOWEST_NEAR_REFERENCE, _HIGHEST_NEAR_REFERENCE = 0.5, 1.25


def reference_slab(point: ReferencePoint, material: Material, thickness: float) -> Slab:
    """The wall at the reference point, with the material's properties at the mean of its faces."""
    mean = (point.hot_wall_temperature + point.cold_wall_temperature) / 2
    at_mean = {name: float(material.by_temperature(name)(mean)) for name in THERMAL_PROPERTIES}
    return wall_temperature.slab_through(
        thickness,
        conductivity=at_mean["conductivity"],
        heat_capacity=at_mean["specific_heat"] * at_mean["density"],
        gas=point.gas_temperature,
        hot=point.hot_wall_temperature,
        cold=point.cold_wall_temperature,
        coolant=point.coolant_temperature,
    )


def slab_in_sample(slab: Slab, error: EstimateError) -> Slab:
    """The films are those of the wall as drawn, so that a thicker wall runs hotter."""
    as_drawn = error.thickness_as_drawn or slab.thickness
    # A slab through the reference temperatures has film coefficients in inverse proportion to its thickness.
    to_drawn = slab.thickness / as_drawn
    return slab._replace(
        thickness=as_drawn + error.extra_thickness,
        gas_coefficient=slab.gas_coefficient * to_drawn * error.severity,
        coolant_coefficient=slab.coolant_coefficient * to_drawn,
    )


@dataclass
class WallEstimator:
    """Estimates from a reference point. They cover the whole record, since heat carries over between its firings."""

    record: Record
    channel: Callable[[str], str]
    point: ReferencePoint
    slab: Slab
    chamber_pressure: Floats
    sensors: dict[str, Floats]
    """By role, those measurements that can help and that work in every firing."""

    def complete(self, measured: dict[str, Floats], window: slice) -> dict[str, Floats]:
        """All needed signals. A face that was measured anchors the other, which differs by the estimated drop."""
        signals = dict(measured)
        if COOLANT_PRESSURE not in measured:
            coolant_pressure = measured[CHAMBER] * self.point.coolant_pressure / self.point.chamber_pressure
            difference = coolant_pressure - measured[CHAMBER]
            signals[COOLANT_PRESSURE] = coolant_pressure + (self._severity - 1) * difference
        if COLD not in measured:
            if HOT in measured:
                signals[COLD] = np.maximum(measured[HOT] - self._drop(window), COLDEST_READING)
            else:
                signals[COLD] = self._faces.cold[window]
        if HOT not in measured:
            signals[HOT] = signals[COLD] + self._drop(window)
        if CLOSEOUT not in measured:
            signals[CLOSEOUT] = self._closeout[window]
        return signals

    def with_bias(self, role: str, estimate: Floats) -> Floats:
        """In a sample, an estimate has the bias that is stated for its channel, as a measurement would."""
        error, name = self.record.estimate_error, self.channel(role)
        if error is None:
            return estimate
        is_temperature = ROLES[role] == units.TEMPERATURE
        return with_bias(estimate, error.gains.get(name, 0.0), error.offsets.get(name, 0.0), is_temperature)

    def flag_estimates(self, firing: Firing, lacking: dict[str, str]) -> list[Flag]:
        flags = []
        for role, cause in lacking.items():
            name = self.channel(role)
            # A sensor that failed asks for a look; one that was never fitted does not.
            level: Level = "warning" if name in self.record.channels else "note"
            message = f"{cause}: it is estimated from the reference point."
            flags.append(Flag("estimated", message, level, name, firing.start_s, firing.end_s))
        if self.channel(COOLANT_FLOW) in self.record.channels and self._measured_flow is None:
            message = (
                "The measured coolant flow is not used: it is dead, or the reference point has no flow of its kind."
            )
            flags.append(Flag("flow_unused", message, "warning", self.channel(COOLANT_FLOW)))
        share = firing.peak_pa / self.point.chamber_pressure
        if not _LOWEST_NEAR_REFERENCE <= share <= _HIGHEST_NEAR_REFERENCE:
            message = f"Chamber pressure peaks at {share:.2g} times the reference point's, so the estimate reaches far."
            flags.append(Flag("far_from_reference", message, "warning"))
        return flags

    @property
    def _severity(self) -> float:
        error = self.record.estimate_error
        return 1.0 if error is None else error.severity

    def _drop(self, window: slice) -> Floats:
        return self._faces.hot[window] - self._faces.cold[window]

    @cached_property
    def _coolant_temperature(self) -> Floats:
        if COOLANT_TEMPERATURE in self.sensors:
            return self.sensors[COOLANT_TEMPERATURE]
        return self.with_bias(COOLANT_TEMPERATURE, np.full(self.record.time.size, self.point.coolant_temperature))

    @property
    def _start_temperature(self) -> float:
        return self.point.start_temperature or float(self._coolant_temperature[0])

    @cached_property
    def _measured_flow(self) -> Floats | None:
        """The measured coolant flow over the reference's, if both are there and of one kind."""
        if self.point.coolant_flow is None or COOLANT_FLOW not in self.sensors:
            return None
        number, unit = units.split_quantity(self.point.coolant_flow)
        to_si = units.conversion(unit)
        if to_si.si != self.record.channels[self.channel(COOLANT_FLOW)].si:
            return None
        return np.maximum(self.sensors[COOLANT_FLOW], 0.0) / (number * to_si.scale)

    @cached_property
    def _faces(self) -> Faces:
        """In a burn, both flows follow chamber pressure. After it, a share of the burn's coolant flow goes on."""
        time = self.record.time
        throttle = np.maximum(self.chamber_pressure, 0.0) / self.point.chamber_pressure
        gas_flow, coolant_flow = np.zeros(time.size), np.zeros(time.size)
        for firing in self.record.firings:
            first, stop = np.searchsorted(time, firing.start_s), np.searchsorted(time, firing.end_s, "right")
            gas_flow[first:stop] = coolant_flow[first:stop] = throttle[first:stop]
            typical_throttle = float(np.median(throttle[first:stop])) if stop > first else 0.0
            coolant_flow[stop:] = typical_throttle * self.point.coolant_after_shutdown
        flow = self.with_bias(COOLANT_FLOW, coolant_flow) if self._measured_flow is None else self._measured_flow
        return wall_temperature.face_temperatures(
            self.slab, time, gas_flow, flow, self._coolant_temperature, self._start_temperature
        )

    @cached_property
    def _closeout(self) -> Floats:
        """The closeout follows, slowly, a fixed share of the cold face's rise above the coolant."""
        point, coolant = self.point, self._coolant_temperature
        closeout_rise = (point.closeout_temperature - point.coolant_temperature) / self._severity
        share = closeout_rise / (point.cold_wall_temperature - point.coolant_temperature)
        cold = self.sensors.get(COLD)
        if cold is None:
            cold = self._faces.cold
        target = coolant + share * (cold - coolant)
        return wall_temperature.lagged(self.record.time, target, point.closeout_time_constant, self._start_temperature)
