# Written by giem-model, for giem.mk.
GIEM_PERIODS := 0.02 0.1 0.5 2.5 12.5
GIEM_GRID_FOLDER := period-%/
GIEM_MODEL_FOLDER := period-%/
GIEM_TABLES := fields.csv mt.csv
GIEM_PLOTS := model residual map arrows sounding
