# Two stations that share two overhaul crews. Every figure is made up.
currency: EUR

programme:
  slot_days: 14
  slots: 39
  crews: 2
  budget_per_year: 1100000
  year_starts_month: 1
  seasons:
    - {from: 12-01, until: 02-28, all_required: true}

types:
  turbine:
    kind: machine
    life: {shape: 4, scale_hours: 30000}
    costs: {planned: 200000, failure: 1000000}
    strategy: {name: B, lead_hours: 336}
    overhaul_days: 56
  generator:
    kind: machine
    costs: {planned: 40000}
    strategy: {name: C, interval_hours: 20000}
    overhaul_days: 14
  fan:
    kind: machine

units:
  "KS1-U*": {type: turbine, station: KS1}
  "KS2-U*": {type: turbine, station: KS2}
  KS2-U3: {type: turbine, station: KS2, overhaul_not_before: 2026-08-01}
  KS1-G1: {type: generator}
  KS1-F1: {type: fan}

stations:
  KS1: {required: 3, standby: 1}
  KS2: {required: 2, standby: 1}
