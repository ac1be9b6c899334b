# Receivers straight above and beneath the sources
background: {thickness: [300, 200], resistivity: [0.3, 2, 20], vertical_resistivity: [0.3, 4, 20]}
frequencies: [1]
sources:
  - {name: E, type: electric, x: 5, y: 7, z: 250, azimuth: 30, dip: 40, moment: 1}
  - {name: M, type: magnetic, x: 5, y: 7, z: 380, azimuth: 110, dip: 30, moment: 1}
sites:
  - {name: above, x: 5, y: 7, z: 100}
  - {name: between, x: 5, y: 7, z: 320}
  - {name: beneath, x: 5, y: 7, z: 700}
