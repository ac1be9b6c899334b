background: {thickness: [30], resistivity: [50, 5]}
waveform: {times: [-2e-3, -1.5e-3, 0, 2e-5], currents: [0, 1, 1, 0], base_frequency: 125}
filters: [{cutoff: 300e3}]
gates: [[4e-5, 6e-5], [1e-3, 1.3e-3]]
sources: [{name: T, type: magnetic, dip: 90, height: 30, line: {from: [0, 0], to: [50, 0], count: 2}, receivers: [{offset: [-13, 3, -2]}]}]
measure: [dbz_dt]
