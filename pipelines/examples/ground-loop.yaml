# A loop of 100 m on the ground, and a line of receivers across a buried conductor. The current repeats at 25 Hz.
background: {thickness: [20], resistivity: [30, 100]}
bodies:
  - {name: ore, x: [70, 110], y: [-60, 60], z: [40, 80], resistivity: 2}
waveform: {times: [-10e-3, -9e-3, 0, 20e-6], currents: [0, 1, 1, 0], base_frequency: 25}
times: {from: 1e-4, to: 5e-3, per_decade: 8}
sources:
  - {name: loop, type: loop, points: [[-50, -50], [50, -50], [50, 50], [-50, 50]], current: 10}
sites:
  - profile: {from: [-40, 0], to: [200, 0], count: 13}
measure: [dbz_dt]
accuracy: 0.05
