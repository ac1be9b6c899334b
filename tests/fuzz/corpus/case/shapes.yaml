background: {thickness: [100], resistivity: [10, 100], vertical_resistivity: [10, 200], relative_permittivity: [1, 9]}
bodies:
  - &b {x: [0, 100], y: [0, 100], z: [50, 150], conductivity: [1, 2, 3]}
  - {<<: *b, x: [20, 30]}
  - {shape: sphere, centre: [0, 0, 90], radius: 40, resistivity: 1, chargeability: 0.2, time_constant: 1, exponent: 0.5}
  - {shape: slab, center: [0, 0, 90], length: 90, width: 50, thickness: 9, strike: 30, dip: 60, conductivity: 1}
  - {shape: ellipsoid, centre: [9, 9, 90], radii: [30, 20, 10], conductivity: 1}
  - {shape: prism, polygon: [[0, 0], [50, 0], [0, 70]], z: [10, 20], conductivity: 2}
grid: {cell: 90}
periods: {from: 1, to: 10, per_decade: 2}
origin: [45, 10]
tipper_base: a
sites: [{name: a, latitude: 45, longitude: 10}, {profile: {from: [0, 0], to: [9, 9, 3], count: 3}}]
