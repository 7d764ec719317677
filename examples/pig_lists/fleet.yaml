# A made-up section for the simulated lists beside this file.
types:
  dn1400:
    kind: section
    wall: {outer_mm: 1420, thickness_mm: 16.5, smys_mpa: 450, smts_mpa: 535, maop_mpa: 7.4}
units:
  L1: {type: dn1400}
