background: {thickness: [2000], resistivity: [100, 1000]}
grid: {y: [-500, 0, 300, 2000], refine: [1, 2, 1], operator: modes, degree: 2}
bodies:
  - {x: [-inf, inf], y: [-.inf, 0], z: [0, 200], resistivity: 0.3}
  - {x: [0, inf], y: [300, 2000], z: [500, inf], resistivity: 3000}
periods: [1]
sites: [{x: 0, y: 700}]
