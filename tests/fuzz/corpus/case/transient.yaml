background: {thickness: [20], resistivity: [50, 1000]}
bodies: [{x: [0, 50], y: [-50, 50], z: [40, 80], resistivity: 1}]
waveform: {times: [-1e-3, -5e-4, 0, 1e-5], currents: [0, 1, 1, 0], base_frequency: 125}
filters: [{cutoff: 3e5, order: 2}]
gates: [[2e-5, 3e-5], [1e-3, 2e-3]]
sources:
  - {name: L, type: loop, points: [[-5, -5], [5, -5], [0, 5]], height: 30, azimuth: along,
     line: {from: [0, 0], to: [90, 90], count: 3}, receivers: [{name: R, offset: [-13, 0, -2]}]}
sites: [{x: 200, y: 0}]
offsets: [100, inf]
measure: [dbz_dt]
noise_floor: {db_dt: 1e-15}
