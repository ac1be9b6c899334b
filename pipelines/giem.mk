# The stages of giem as rules for GNU Make. giem-run uses this file, and so can your own Makefile:
#
#     GIEM_CASE = case.yaml
#     GIEM_OUT = out
#     include $(shell giem-run --makefile)
#
# giem.mk(5) lists the variables and the targets.

giem_makefile := $(lastword $(MAKEFILE_LIST))
GIEM_OUT ?= .
GIEM_PICTURE ?= png
export GIEM_BIN GIEM_CASE GIEM_LAUNCH GIEM_FLAGS GIEM_SOLVE_FLAGS GIEM_KEEP

# The shell takes these from its environment, so that nothing in them is parsed again.
giem = exec "$$GIEM_BIN"giem-$1 $(GIEM_FLAGS) -o $@
giem_parallel = exec $$GIEM_LAUNCH "$$GIEM_BIN"giem-$1 $(GIEM_FLAGS) -o $@

giem_plan = "$$GIEM_BIN"giem-model $(GIEM_FLAGS) --refine -o $(GIEM_OUT) -- "$$GIEM_CASE"

.PHONY: giem-results giem-plots giem-period giem-periods giem-groups giem-force
.DELETE_ON_ERROR:
giem-results:

# Only giem-model knows which files a case names. It always runs, and rewrites only what has changed.
ifdef GIEM_CASE
ifndef MAKE_RESTARTS
$(GIEM_OUT)/plan.mk: giem-force
	@$(giem_plan)
	@touch $(GIEM_OUT)/.planned
$(GIEM_OUT)/.planned: $(GIEM_OUT)/plan.mk ;
endif
-include $(GIEM_OUT)/.planned
endif
include $(GIEM_OUT)/plan.mk

giem_period := $(GIEM_OUT)/period-%
giem_each = $(patsubst %,$(giem_period)/$1.nc,$(GIEM_PERIODS))
giem_grid := $(GIEM_OUT)/$(GIEM_GRID_FOLDER)grid.nc
giem_hint := $(GIEM_OUT)/$(GIEM_GRID_FOLDER)hint.nc
giem_model := $(GIEM_OUT)/$(GIEM_MODEL_FOLDER)model.nc $(GIEM_OUT)/sources.nc
giem_survey := $(GIEM_OUT)/sources.nc $(GIEM_OUT)/survey.nc
giem_watched := $(if $(GIEM_SOLVE_FOR_SURVEY),$(GIEM_OUT)/survey.nc)
giem_network := $(if $(GIEM_NETWORK),$(GIEM_OUT)/network.nc)

giem-results: $(addprefix $(GIEM_OUT)/,$(GIEM_TABLES))
giem-periods: $(if $(GIEM_GROUPS),giem-groups,$(if $(GIEM_TRANSIENT),$(GIEM_OUT)/time.nc,$(call giem_each,fields)))
giem-period: $(word $(or $(GIEM_INDEX),1),$(call giem_each,fields))

$(sort $(patsubst %,$(giem_hint),$(GIEM_PERIODS))): %hint.nc: %grid.nc
	$(call giem,hint) $<

$(call giem_each,vint): $(giem_period)/vint.nc: $(giem_grid) $(GIEM_OUT)/layers.nc
	$(call giem,vint) --period=$* $^

$(call giem_each,tensor): $(giem_period)/tensor.nc: $(giem_hint) $(giem_period)/vint.nc
	$(call giem_parallel,tensor) $^

# The factored network only saves time, so a new one asks for no new solution, and a missing one is made only for a solve.
ifdef GIEM_NETWORK
.SECONDARY: $(giem_network)
$(giem_network): $(GIEM_OUT)/model.nc | $(GIEM_OUT)/sources.nc
	$(call giem_parallel,solve) --factor $^ $|
endif

# A grid of giem's choosing is solved level by level, by this file without a case, until giem-model is content.
ifneq ($(and $(GIEM_CASE),$(GIEM_REFINABLE),$(wildcard $(GIEM_OUT)/.refining)),)
giem_refined := giem-refine
giem_dry := $(foreach flag,n q t,$(findstring $(flag),$(firstword -$(MAKEFLAGS))))
.PHONY: giem-refine
giem-refine:
	@while $(if $(strip $(giem_dry)),false,test -e $(GIEM_OUT)/.refining); do \
	    $(MAKE) --no-print-directory -f $(giem_makefile) giem-periods GIEM_CASE= GIEM_OUT=$(GIEM_OUT) && $(giem_plan) || exit; \
	done
	$(if $(GIEM_GROUPS),@$(MAKE) --no-print-directory -f $(giem_makefile) giem-results GIEM_CASE= GIEM_OUT=$(GIEM_OUT))

$(call giem_each,solution) $(call giem_each,fields) $(GIEM_OUT)/time.nc giem-groups: giem-refine ;

# Each group of soundings is a run in a folder of its own.
else ifdef GIEM_GROUPS
giem_in_groups = $(addsuffix /$1,$(GIEM_GROUPS:%=$(GIEM_OUT)/group-%))
.PHONY: $(GIEM_GROUPS:%=giem-group-%)
giem-groups: $(GIEM_GROUPS:%=giem-group-%)
$(GIEM_GROUPS:%=giem-group-%): giem-group-%:
	@$(MAKE) --no-print-directory -f $(giem_makefile) giem-periods GIEM_CASE= GIEM_OUT=$(GIEM_OUT)/group-$*

$(call giem_in_groups,time.nc) $(foreach period,$(GIEM_PERIODS),$(call giem_in_groups,period-$(period)/fields.nc)): giem-groups ;

$(call giem_each,fields): $(giem_period)/fields.nc: $(giem_survey) $(call giem_in_groups,period-%/fields.nc)
	$(call giem,gather) $^

$(GIEM_OUT)/time.nc: $(giem_survey) $(call giem_in_groups,time.nc)
	$(call giem,gather) $^
else
# Where grids are small and many, three more processes for each would take longer than the solve.
giem_tensor := $(if $(GIEM_TENSOR_IN_MEMORY),,$(giem_period)/tensor.nc)
$(call giem_each,solution): $(giem_period)/solution.nc: $(giem_tensor) $(giem_model) $(giem_watched) | $(giem_network)
	$(call giem_parallel,solve) $(if $(giem_tensor),,--period=$*) $(GIEM_UNIT) $(GIEM_SOLVE_FLAGS) $^ $|

# A layered earth has nothing to solve, and one process gives all its periods.
ifdef GIEM_LAYERED
$(call giem_each,fields) &: $(GIEM_OUT)/model.nc $(giem_survey)
	exec env GIEM_RANKS=1 "$$GIEM_BIN"giem-fields $(GIEM_FLAGS) --periods='$(GIEM_PERIODS)' -o $(GIEM_OUT) $^
else
$(call giem_each,fields): $(giem_period)/fields.nc: $(giem_period)/solution.nc $(giem_model) $(GIEM_OUT)/survey.nc
	$(call giem_parallel,fields) $(addprefix --coarser=,$(wildcard $(@D)/coarser.nc)) $(if $(GIEM_TRANSIENT),--keep-changes) $^
	$(if $(giem_passing),rm -f $(patsubst %,$(@D)/%.nc,$(giem_passing)))
endif

$(GIEM_OUT)/time.nc: $(GIEM_OUT)/system.nc $(GIEM_OUT)/model.nc $(giem_survey) $(if $(GIEM_LAYERED),,$(call giem_each,fields)) $(GIEM_OUT)/plan.mk
	$(call giem,time) $(filter %.nc,$^)
endif

# What is not kept goes as soon as its period is done, and is not missed.
giem_passing := $(if $(filter solutions results,$(GIEM_KEEP)),vint tensor) $(if $(filter results,$(GIEM_KEEP)),solution)
giem_passing := $(strip $(giem_passing))
ifneq ($(giem_passing),)
.SECONDARY: $(foreach kind,$(giem_passing),$(call giem_each,$(kind)))
endif

$(GIEM_OUT)/mt.nc: $(call giem_each,fields) $(GIEM_OUT)/plan.mk
	$(call giem,mt) $(filter %.nc,$^)

$(GIEM_OUT)/mt.csv $(GIEM_OUT)/time.csv: %.csv: %.nc
	$(call giem,export) $<

$(GIEM_OUT)/fields.csv: $(call giem_each,fields) $(GIEM_OUT)/plan.mk
	$(if $(and $(giem_passing),$(giem_network)),rm -f $(giem_network))
	$(call giem,export) $(filter %.nc,$^)

$(GIEM_OUT)/giem2g.done: $(call giem_each,fields)
	"$$GIEM_BIN"giem-export $(GIEM_FLAGS) --format=giem2g -o $(GIEM_OUT) $^
	touch $@

giem_pictures = $(patsubst %,$(GIEM_OUT)/plots/%.$(GIEM_PICTURE),$1)

giem-plots: $(call giem_pictures,$(filter-out $(if $(filter solution,$(giem_passing)),residual),$(GIEM_PLOTS)))
$(call giem_pictures,sounding profile pseudosection map arrows ellipses): $(GIEM_OUT)/mt.nc
$(call giem_pictures,model): $(GIEM_OUT)/model.nc $(GIEM_OUT)/survey.nc $(GIEM_OUT)/sources.nc | $(giem_refined)
$(call giem_pictures,residual): $(call giem_each,solution)
$(call giem_pictures,offset normalised line): $(call giem_each,fields)
$(call giem_pictures,decay gates late-time): $(GIEM_OUT)/time.nc
$(call giem_pictures,sounding profile pseudosection map arrows ellipses model residual offset normalised line decay gates late-time):
	mkdir -p $(@D)
	$(call giem,plot) $(GIEM_UNIT) --kind=$(basename $(@F)) $^
