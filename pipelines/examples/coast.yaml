# A coast that runs north without end, and a conductor inland. Nothing varies along x, so this is a 2-D model.
background: {thickness: [2000, 48000], resistivity: [100, 1000, 20]}
bodies:
  - {name: sea, x: [-inf, inf], y: [-inf, 0], z: [0, 500], resistivity: 0.3}
  - {name: conductor, x: [-inf, inf], y: [15000, 25000], z: [4000, 12000], resistivity: 3}
periods: [1, 10, 100, 1000]
sites:
  - profile: {from: [0, 1000], to: [0, 40000], count: 27}
