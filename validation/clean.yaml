{model: {modem: start.ws}, data: data.dat}
