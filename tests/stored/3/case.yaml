# The case of the files beside it, in format version 3. They are never made again.
model: {modem: model.ws}
grid: {operator: staggered}
periods: [1]
sites: [{name: A, x: 130, y: 40}, {name: B, x: 400, y: -200}]
solver: {tolerance: 1e-10}
