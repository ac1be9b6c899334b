# One tensor serves every conductivity of a block: make -j2, then read sweep.csv.
CONDUCTIVITIES = 0.03 0.1 0.3 1 3

sweep.csv: $(CONDUCTIVITIES:%=sigma-%/mt.csv)
	awk 'FNR == 1 && NR > 1 {next} {split(FILENAME, part, "[-/]"); print (NR == 1 ? "conductivity" : part[2]) "," $$0}' $^ > $@

sigma-%/model.nc: case.yaml
	sed 's/conductivity: 1}/conductivity: $*}/' $< | giem-model - -o $(@D)
	touch $@

tensor.nc: case.yaml
	giem-model $< -o base
	giem-hint base/grid.nc -o base/hint.nc
	giem-vint --period 1 base/grid.nc base/layers.nc | giem-tensor base/hint.nc - -o $@

sigma-%/mt.csv: sigma-%/model.nc tensor.nc
	giem-solve $^ $(@D)/sources.nc | giem-fields - $< $(@D)/sources.nc $(@D)/survey.nc | giem-mt - | giem-export - -o $@

.SECONDARY:
.DELETE_ON_ERROR:
