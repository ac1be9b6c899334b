AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) -I$(top_srcdir)/libcommon $(LIBRARY_CPPFLAGS) \
	-DGIEM_BINDIR='"$(bindir)"' -DGIEM_DATADIR='"$(pkgdatadir)"' -DGIEM_MAKE='"$(GNU_MAKE)"'
AM_CFLAGS = -std=gnu11 $(OPENMP_CFLAGS) $(MATH_CFLAGS) $(WARNINGS)
AM_LDFLAGS = -Wl,--as-needed
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
ARFLAGS = cr
LDADD = formats/libformats.a libcommon/libcommon.a

noinst_LIBRARIES =
include libcommon/files.am
include formats/files.am

bin_PROGRAMS = tools/giem-model tools/giem-hint tools/giem-vint tools/giem-tensor tools/giem-solve \
	tools/giem-fields tools/giem-mt tools/giem-diff tools/giem-export tools/giem-plot tools/giem-run
tools_giem_run_SOURCES = tools/giem-run.c tools/run/run.h tools/run/cache.c tools/run/convergence.c \
	tools/run/forecast.c tools/run/make.c tools/run/summary.c

dist_pkgdata_DATA = pipelines/giem.mk
