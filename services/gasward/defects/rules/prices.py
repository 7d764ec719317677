"""What a dig's repair costs under pressure, against emptying the pipe for it."""

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.contracts.measures.table import CELSIUS_K
from gasward.contracts.outputs import Evidence
from gasward.defects.maths import work
from gasward.defects.rules.limits import Duty, Line
from gasward.gas.blends import USUAL_GAS
from gasward.sections.maths.gas_loss import blowdown_m3, purge_m3
from gasward.sections.rules.conversions import described_gas

_GROUND_C = 15.0


def comparison(
    line: Line, duty: Duty | None, position_m: float, work_mpa: float | None
) -> Evidence:
    """With no readings the line is taken to be at MAOP. A cost that is partly unknown is None."""
    wall, repairs = line.wall, line.wall.repairs
    held_mpa = line.gauge_mpa(duty, position_m) if duty else wall.maop_mpa
    gas_m3 = _vented_m3(line, min(max(held_mpa, 0.0), wall.maop_mpa) + work.ATMOSPHERE_MPA)
    share = None if work_mpa is None else _flow_share(line, duty, position_m, work_mpa)
    live = emptied = None
    margin, flow = repairs.margin_per_m3, duty.flow if duty else None
    if repairs.gas_price_per_m3 is not None and (not margin or flow is not None):
        margin_per_hour = (margin or 0.0) * abs(flow or 0.0) * SECONDS_PER_HOUR
        job, gas_cost = repairs.emptied, gas_m3 * repairs.gas_price_per_m3
        emptied = round(work.emptied_cost(job.cost, job.hours, gas_cost, margin_per_hour))
        if work_mpa is not None and (share is not None or not margin_per_hour):
            kept = 1.0 if share is None else share
            live = round(
                work.live_cost(repairs.live.cost, repairs.live.hours, kept, margin_per_hour)
            )
    return {
        "live_hours": repairs.live.hours,
        "emptied_hours": repairs.emptied.hours,
        "gas_saved_m3": round(gas_m3),
        "flow_kept": None if share is None else round(share, 4),
        "live_cost": live,
        "emptied_cost": emptied,
    }


def _flow_share(line: Line, duty: Duty | None, position_m: float, work_mpa: float) -> float | None:
    if duty is None or line.gauge_mpa(duty, position_m) <= work_mpa:
        return None if duty is None else 1.0
    if not duty.has_both_ends:
        return None
    along, (low, high) = line.along(duty, position_m), sorted((duty.inlet, duty.outlet))
    along = along if duty.inlet >= duty.outlet else 1 - along
    return work.flow_share(
        high, low, work.upstream_limit(work_mpa + work.ATMOSPHERE_MPA, low, along)
    )


def _vented_m3(line: Line, absolute_mpa: float) -> float:
    wall, pipe, pressure_pa = line.wall, line.pipe, absolute_mpa * 1e6
    spacing_km = wall.repairs.valve_spacing_km
    is_told = pipe is not None and "gas_temperature_c" in pipe.model_fields_set
    temperature_k = CELSIUS_K + (pipe.gas_temperature_c if pipe and is_told else _GROUND_C)
    bore_m = (wall.outer_mm - 2 * wall.thickness_mm) / 1000
    length_m = 1000 * (min(spacing_km, pipe.total_km) if pipe else spacing_km)
    z = (described_gas(pipe) if pipe else USUAL_GAS).state(pressure_pa, temperature_k).z
    vented_m3 = blowdown_m3(
        diameter_m=bore_m,
        length_m=length_m,
        inlet_pa=pressure_pa,
        outlet_pa=pressure_pa,
        z=z,
        temperature_k=temperature_k,
    )
    return vented_m3 + purge_m3(diameter_m=bore_m, length_m=length_m, temperature_k=temperature_k)
