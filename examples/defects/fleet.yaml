# A made-up section for the made-up defects beside this file.
currency: EUR
types:
  dn1400:
    kind: section
    pipe: {length_km: 120, diameter_m: 1.387}
    wall:
      outer_mm: 1420
      thickness_mm: 16.5
      smys_mpa: 450
      smts_mpa: 535
      maop_mpa: 7.4
      growth_mm_per_year: 0.3
      repairs:
        live: {cost: 150000, hours: 12}
        emptied: {cost: 60000, hours: 37}
        gas_price_per_m3: 0.30
        margin_per_m3: 0.01
units:
  L1: {type: dn1400}
