# A thin reservoir 1 km under the seafloor, crossed by a towed wire and a line of seafloor receivers.
background:
  thickness: [1000]
  resistivity: [0.3, 1]
  vertical_resistivity: [0.3, 2]
bodies:
  - {shape: ellipsoid, centre: [3000, 0, 2000], radii: [2000, 1400, 80], resistivity: 100}
grid: {cell: 200}
frequencies: [0.25, 1]
sources:
  - {name: tow, type: wire, points: [[-100, 0, 950], [100, 0, 950]], current: 1000}
sites:
  - profile: {name: R, from: [500, 0], to: [8000, 0], z: 1000, count: 31}
