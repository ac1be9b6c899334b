# Cut cells, layers that are kept active, and a source in the cells.
background: {resistivity: [100]}
bodies: [{shape: sphere, centre: [20, 0, 0], radius: 130, resistivity: 10}]
grid: {x: [-200, -100, 0, 90, 200], y: [-200, -90, 0, 100, 200], z: [0, 50, 100, 160]}
periods: [1]
sources: [{name: T, type: electric, x: 30, y: 20, azimuth: 30}]
sites: [{name: A, x: 700, y: 300}, {name: B, x: -370, y: -150, z: 20}]
solver: {tolerance: 1e-9}
