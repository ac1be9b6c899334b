# A bent wire, a sloping one and two loops
background: {thickness: [200, 300], resistivity: [20, 2, 100], vertical_resistivity: [40, 8, 100]}
frequencies: [3]
sources:
  - {name: bent, type: wire, points: [[-200, 0, 1], [100, 0, 1], [250, 150, 1]], current: 10}
  - {name: sloping, type: wire, points: [[0, -50, 20], [60, -20, 200], [80, 0, 330]], current: 2}
  - {name: ring, type: loop, points: [[-100, -100, 2], [100, -100, 2], [100, 100, 2], [-100, 100, 2]], current: 5}
  - {name: tilted, type: loop, points: [[-30, -30, -60], [30, -30, -60], [0, 30, -20]], current: 5}
sites:
  - {name: near, x: -30, y: 190, z: 1}
  - {name: far, x: 1500, y: -700, z: 5}
  - {name: deep, x: 300, y: -200, z: 260}
  - {name: flown, x: 400, y: 300, z: -50}
