{model: {modem: start.ws}, data: wild.dat, inversion: {robust: true}}
