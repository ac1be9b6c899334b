{data: data.dat, inversion: {distortion: true, max_iterations: 3}}
