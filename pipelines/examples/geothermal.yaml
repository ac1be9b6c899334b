# A clay cap over a geothermal reservoir, with every default.
background: {resistivity: [100]}
bodies:
  - {x: [-1500, 1500], y: [-1500, 1500], z: [300, 700], resistivity: 3}
  - {shape: ellipsoid, centre: [0, 0, 1800], radii: [1200, 900, 700], strike: 20, resistivity: 30}
periods: {from: 0.001, to: 100, count: 11}
sites:
  - profile: {from: [-3000, 0], to: [3000, 0], count: 21}
