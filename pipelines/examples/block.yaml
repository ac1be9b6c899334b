# A 1 ohm-m block in a 100 ohm-m half-space. giem chooses the grid.
background:
  resistivity: [100]
bodies:
  - {x: [-500, 500], y: [-1000, 1000], z: [250, 1250], resistivity: 1}
periods: [0.1, 1, 10]
sites:
  - profile: {from: [-2000, 0], to: [2000, 0], count: 21}
