background: {conductivity: 1d-2}
grid: {x: {from: 0, to: 9, cells: 2}, y: {from: 0, to: 9, cells: 2}, z: [1, 2, 4], basis: constant}
frequencies: [1, {from: 2, to: 8, count: 3}]
sources:
  - {name: a, type: electric, x: 0, y: 0, z: 0, azimuth: 30, dip: 5, moment: 2}
  - {type: loop, points: [[0, 0, -1], [5, 0, -1], [0, 5, -2]], current: 3}
sites: {volume: {x: {from: 20, to: 30, count: 2}, y: [1, 2], z: 3}}
solver: {tolerance: 1e-5, max_iterations: 9, preconditioner: on, precision: double}
