# A helicopter flies a transient system across a conductor under overburden. The receiver is 13 m behind, and 2 m higher.
background: {thickness: [20], resistivity: [50, 300]}
bodies:
  - {x: [-50, 50], y: [-70, 70], z: [35, 65], resistivity: 1}
waveform: {times: [-5e-3, -4e-3, 0, 30e-6], currents: [0, 1, 1, 0], base_frequency: 50}
filters: [{cutoff: 300e3, order: 1}]
gates: [[1e-4, 1.5e-4], [1.5e-4, 2.3e-4], [2.3e-4, 3.5e-4], [3.5e-4, 5.5e-4], [5.5e-4, 8.5e-4], [8.5e-4, 1.3e-3], [1.3e-3, 2e-3]]
sources:
  - name: T
    type: magnetic
    dip: 90
    moment: 1e5
    height: 35
    line: {from: [-180, 0], to: [195, 0], count: 16}
    receivers: [{name: R, offset: [-13, 0, -2]}]
measure: [dbz_dt]
accuracy: 0.05
