# Sources and receivers in the air and in the ground
background: {thickness: [30, 100], resistivity: [50, 5, 300], vertical_resistivity: [50, 15, 600]}
frequencies: [10, 900]
sources:
  - {name: coil, type: magnetic, x: 0, y: 0, z: -30, azimuth: 25, dip: 50, moment: 3}
  - {name: antenna, type: electric, x: 10, y: 20, z: -40, azimuth: 70, dip: 20, moment: 1}
  - {name: buried, type: electric, x: -20, y: 10, z: 60, azimuth: 10, dip: 40, moment: 1}
sites:
  - {name: level, x: 8, y: 3, z: -30}
  - {name: high, x: 150, y: -90, z: -80}
  - {name: ground, x: 120, y: 60, z: 0.001}
  - {name: deep, x: -200, y: 100, z: 170}
