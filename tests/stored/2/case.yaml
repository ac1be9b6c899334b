# The case of the files beside it, in format version 2. They are never made again.
background: {thickness: [300], conductivity: [0.01, 0.1]}
grid: {x: [0, 150, 200], z: [100, 200], degree: 2}
bodies: [{x: [0, 150], y: [-inf, inf], z: [100, 200], conductivity: 0.001}]
periods: [1]
sites: [{name: A, x: 130, y: 40}, {name: B, x: 400, y: -200}]
solver: {tolerance: 1e-10}
