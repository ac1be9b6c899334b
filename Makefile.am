AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) -I$(top_srcdir)/libcommon $(LIBRARY_CPPFLAGS) \
	-DGIEM_BINDIR='"$(bindir)"' -DGIEM_DATADIR='"$(pkgdatadir)"' -DGIEM_MAKE='"$(GNU_MAKE)"'
AM_CFLAGS = -std=gnu11 $(OPENMP_CFLAGS) $(MATH_CFLAGS) $(WARNINGS) $(WERROR)
AM_LDFLAGS = -Wl,--as-needed
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
ARFLAGS = cr
LDADD = formats/libformats.a libcommon/libcommon.a

noinst_LIBRARIES =
check_PROGRAMS =
EXTRA_PROGRAMS =
CLEANFILES = $(EXTRA_PROGRAMS)
EXTRA_DIST = quickstart debian .ci .clang-format .clang-tidy

include libcommon/files.am
include formats/files.am
include tools/files.am
include pipelines/files.am
include man/files.am
include docs/files.am
include tests/files.am

# The linters: make lint, with -j for clang-tidy's sake.
c_files = $(shell cd $(srcdir) && find libcommon formats tools pipelines tests -name '*.[ch]' | sort)
shell_files = quickstart .ci/run $(shell cd $(srcdir) && find tools pipelines tests -name '*.sh' -o -name '*.ba[st][sh]')

.PHONY: lint lint-format lint-shell
lint: lint-format lint-shell
	$(MAKE) $(patsubst %,tidy/%,$(filter %.c,$(c_files)))
lint-format:
	@cd $(srcdir) && clang-format --dry-run --Werror $(c_files)
lint-shell:
	@cd $(srcdir) && shellcheck -x -P SCRIPTDIR $(shell_files)
# The analyser's default budget of paths would take a quarter of an hour.
tidy/%:
	@report=$$(clang-tidy --quiet $(srcdir)/$* -- -std=gnu11 -fopenmp -I. $(AM_CPPFLAGS) \
		-Xclang -analyzer-config -Xclang max-nodes=15000 2>&1) || { echo "$$report"; exit 1; }
