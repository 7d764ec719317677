# Intervals that many units share. Every figure is made up.
types:
  bearing:
    kind: machine
    wear: {signal: clearance_mm, nominal: 0.20, limit: 0.50, exponent: 1.5}
    life: {shape: 3, scale_hours: 20000}
    costs: {planned: 20000, failure: 100000, inspection: 500}
    wear_limit: {check_hours: [1000, 1500, 2000, 3000]}
  regulator:
    kind: machine
    life: {shape: 3, scale_hours: 12000}
    costs: {planned: 5000, failure: 20000}
    downtime: {planned: 120}
  turbine:
    kind: machine
    life: {shape: 3, scale_hours: 30000}
    costs: {planned: 200000, failure: 600000}
    strategy: C
  compressor:
    kind: machine
    life: {shape: 2, scale_hours: 40000}
    costs: {planned: 100000, failure: 500000}
    strategy: C
  cooler:
    kind: machine
    life: {shape: 4, scale_hours: 25000}
    costs: {planned: 50000, failure: 400000}
    strategy: C

units:
  "BRG-*": {type: bearing}
  GRS-1: {type: regulator}
  GRS-2: {type: regulator, life: {scale_hours: 18000}}
  GRS-3: {type: regulator, costs: {failure: 60000}}
  "GT-*": {type: turbine}
  "CC-*": {type: compressor}
  "AC-*": {type: cooler}

crew_rounds:
  north: {units: [GRS-1, GRS-2, GRS-3]}

shared_limit:
  resource: crew days
  per_year: 500
  types:
    turbine: {units: 10, overhaul: 60}
    compressor: {units: 6, overhaul: 90}
    cooler: {units: 20, overhaul: 10}
