# Medium repairs, and where to repair. Every figure is made up.
types:
  turbine:
    kind: machine
    life: {shape: 3, scale_hours: 30000}
    costs: {planned: 200000, failure: 600000}
    strategy: C
    repair_cycle: {medium_cost: 50000, restores: 0.4, overhaul_within_hours: 30000}

  # Its law and its share are left to `gasward fit`, on the log that simulate.py prints.
  old-turbine:
    kind: machine
    costs: {planned: 200000, failure: 40000}
    repair_cycle: {medium_cost: 50000, overhaul_within_hours: 30000}

  gas-generator:
    kind: machine
    required_availability: 0.98
    repair_places:
      units: 10
      splits:
        block:
          whole:
            defect: {shape: 2.2, scale_hours: 14000}
            delay: {shape: 1.5, scale_hours: 2000}
            inspection_hours: &checks [200, 400, 600, 800, 1000, 1200, 1400, 1600, 1800, 2000]
            age_hours: &ages [8000, 12000, 16000, 20000, 24000, 28000, 32000, 36000, 40000]
            inspection: {cost: 300, hours: 2}
            handling: {cost: 8000, hours: 36}
            site:
              planned: {cost: 25000, hours: 120}
              failure: {cost: 180000, hours: 400}
              crew: &crew
                {labour_hours: 320, fitters_share: 0.75, allowance_per_day: 100, persons: 4, fare: 250}
            works:
              planned: {cost: 20000, hours: 400}
              failure: {cost: 150000, hours: 900}
              haul: &haul {mass_t: 4, tariff_per_t_km: 2, distance_km: 300}
            exchange: {hold_per_year: 30000, most_spares: 3}
        halves:
          cold-end: &half
            defect: {shape: 2.2, scale_hours: 19185}
            delay: {shape: 1.5, scale_hours: 2000}
            inspection_hours: *checks
            age_hours: *ages
            inspection: {cost: 150, hours: 1}
            handling: {cost: 8000, hours: 36}
            site:
              planned: {cost: 12500, hours: 120}
              failure: {cost: 90000, hours: 400}
              crew: *crew
            works:
              planned: {cost: 10000, hours: 400}
              failure: {cost: 75000, hours: 900}
              haul: *haul
            exchange: {hold_per_year: 15000, most_spares: 3}
          hot-end: *half

units:
  "GT-*": {type: turbine}
  "OLD-*": {type: old-turbine}
  "GG-*": {type: gas-generator}
