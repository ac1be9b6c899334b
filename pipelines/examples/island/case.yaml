# A volcanic island, 2,000 m high in a sea 2,000 m deep, with a magma chamber under its summit. The ground is invented.
background: {resistivity: [100]}
topography: ground.asc
sea: {level: 0, conductivity: 3.3}
bodies:
  - {name: magma, shape: ellipsoid, centre: [0, 0, 2500], radii: [2500, 2000, 1000], resistivity: 5}
periods: [3]
sites:
  - profile: {from: [0, -2400], to: [0, 2400], count: 9}
