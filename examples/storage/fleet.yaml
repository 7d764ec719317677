# A store on the design of Bohorodchany, as published by Grudz, Tymkiv, Mykhalkiv and Kostiv (2009).
# Its temperature, gas, tubing, dates and prices are assumed, and all readings are made up.
currency: EUR
timezone: UTC

types:
  tested-well:
    kind: well
  store-well:
    kind: well
    store: Bohorodchany
    well:
      a: 1
      b: 0.007
      pressure_unit: kgf/cm2
      treatment_cost: 20000
      tubing: {depth_m: 1150, bore_m: 0.1, relative_density: 0.567, temperature_c: 31.85, z: 0.88}

units:
  T-1: {type: tested-well}
  "B-*": {type: store-well}

stores:
  Bohorodchany:
    wells: 148
    pore_volume_million_m3: 31.2757
    temperature_c: 41.85
    gas: {methane: 97.5, ethane: 0.4, propane: 0.1, nitrogen: 2}
    full_million_m3: 3420
    cushion_million_m3: 1120
    max_pressure_mpa: 10.5
    margin_per_m3: 0.05
    withdrawal:
      starts: 11-01
      demand: [{days: 100, million_m3_per_day: 23}]
      wellhead_mpa: 3.5
      plant_million_m3_per_day: 50
