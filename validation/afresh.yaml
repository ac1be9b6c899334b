{model: {modem: clean/inverted.ws}, data: data.dat}
