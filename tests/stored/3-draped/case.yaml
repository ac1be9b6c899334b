background: {thickness: [80], resistivity: [3, 1]}
topography: ground.csv
sea: {}
grid: {operator: staggered, cell: 1000}
periods: [1]
sites: [{name: A, x: 0, y: -500}]
solver: {tolerance: 1e-9}
