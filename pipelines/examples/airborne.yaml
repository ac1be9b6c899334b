# Semi-airborne: a grounded wire, and a receiver flown 60 m over a dipping, polarisable sulphide sheet.
background:
  thickness: [20]
  resistivity: [50, 500]
bodies:
  - {shape: slab, centre: [600, 0, 140], length: 500, width: 200, thickness: 30, strike: 90, dip: 60,
     resistivity: 3, chargeability: 0.3, time_constant: 0.01, exponent: 0.5}
grid: {cell: 20}
frequencies: [100, 1000]
sources:
  - {name: wire, type: wire, points: [[0, -500, 0], [0, 500, 0]], current: 20}
sites:
  - profile: {name: F, from: [200, 0], to: [1200, 0], z: -60, count: 51}
