# Polarisable layers, and one with displacement currents
background:
  thickness: [40, 80]
  resistivity: [100, 10, 2000]
  vertical_resistivity: [100, 30, 2000]
  chargeability: [0.1, 0.6, 0]
  time_constant: [0.001, 0.05, 1]
  exponent: [0.5, 0.7, 1]
  relative_permittivity: [0, 0, 8000]
frequencies: [2, 300]
sources:
  - {name: E, type: electric, x: 0, y: 0, z: 5, azimuth: 20, dip: 10, moment: 1}
  - {name: M, type: magnetic, x: 0, y: 0, z: -20, azimuth: 0, dip: 80, moment: 1}
sites:
  - {name: A, x: 200, y: 50, z: 2}
  - {name: B, x: -90, y: 300, z: 70}
  - {name: C, x: 400, y: -100, z: 200}
