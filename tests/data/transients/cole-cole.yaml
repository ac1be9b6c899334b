# Coils over a polarisable layer, whose decay changes its sign
background: {thickness: [30], resistivity: [50, 500], chargeability: [0.5, 0], time_constant: [1e-3, 1], exponent: [0.5, 1]}
times: [1e-5, 3e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2]
sources: [{name: T, type: magnetic, x: 0, y: 0, height: 10, dip: 90}]
sites: [{name: R, x: 20, y: 0, height: 10}]
