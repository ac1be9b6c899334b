AC_PREREQ([2.69])
AC_INIT([giem], [0.4.0])
AC_CONFIG_SRCDIR([tools/giem-run.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O3 -g}"
AC_PROG_CC
AC_PROG_AWK
AM_PROG_AR
AC_PROG_RANLIB
AC_SYS_LARGEFILE
AC_OPENMP
AS_IF([test "x$ac_cv_prog_c_openmp" = xunsupported],
  [AC_MSG_ERROR([$CC has no OpenMP; clang needs the package libomp-dev])])

AC_CHECK_PROGS([GNU_MAKE], [gmake make], [make])
AC_CHECK_PROG([BATS], [bats], [bats], [false])

# Complex products and quotients without the checks for infinities, which keep loops from being vectorised.
# All numbers here stay far inside the range where that is safe. Vectors are passed to inline functions alone, so the
# warning about their calling convention does not apply.
for flag in -fcx-limited-range -ffp-contract=fast -fno-math-errno -fno-trapping-math -Wno-psabi; do
  saved=$CFLAGS
  CFLAGS="$CFLAGS -Werror $flag"
  AC_COMPILE_IFELSE([AC_LANG_PROGRAM()], [MATH_CFLAGS="$MATH_CFLAGS $flag"])
  CFLAGS=$saved
done
AC_SUBST([MATH_CFLAGS])

# MPI comes from the compiler where that is a wrapper (CC=mpicc), and otherwise from pkg-config.
PKG_PROG_PKG_CONFIG
AC_CHECK_FUNC([MPI_Init], [],
  [PKG_CHECK_MODULES([MPI], [mpi-c], [],
    [PKG_CHECK_MODULES([MPI], [ompi-c], [],
      [PKG_CHECK_MODULES([MPI], [mpich], [], [AC_MSG_ERROR([no MPI found; install it, or set CC=mpicc])])])])])

# Debian's netcdf-mpi.pc leaves its headers out.
PKG_CHECK_MODULES([NETCDF], [netcdf-mpi >= 4.7],
  [NETCDF_CFLAGS="-I$($PKG_CONFIG --variable=prefix netcdf-mpi)/include $NETCDF_CFLAGS"],
  [PKG_CHECK_MODULES([NETCDF], [netcdf >= 4.7])])
PKG_CHECK_MODULES([NUMERIC], [openblas >= 0.3.13 fftw3 >= 3.3 fftw3f >= 3.3])
PKG_CHECK_MODULES([TEXT], [yaml-0.1 >= 0.2 libxxhash >= 0.8 qhull_r >= 8.0 libxml-2.0 >= 2.9 proj >= 7.0 libtiff-4 >= 4.1])

AC_ARG_VAR([CHOLMOD_CFLAGS], [compiler flags for CHOLMOD, of SuiteSparse 5 or later])
AC_ARG_VAR([CHOLMOD_LIBS], [linker flags for SuiteSparse's CHOLMOD])
: "${CHOLMOD_CFLAGS=-I/usr/include/suitesparse}"
: "${CHOLMOD_LIBS=-lcholmod}"

AC_ARG_VAR([GEOTIFF_CFLAGS], [compiler flags for libgeotiff 1.6 or later])
AC_ARG_VAR([GEOTIFF_LIBS], [linker flags for libgeotiff])
: "${GEOTIFF_CFLAGS=-I/usr/include/geotiff}"
: "${GEOTIFF_LIBS=-lgeotiff}"

# As system headers, so that our warnings do not apply to them.
LIBRARY_CPPFLAGS=$(echo " $NETCDF_CFLAGS $MPI_CFLAGS $NUMERIC_CFLAGS $TEXT_CFLAGS $CHOLMOD_CFLAGS $GEOTIFF_CFLAGS" | sed 's/ -I/ -isystem /g')
AC_SUBST([LIBRARY_CPPFLAGS])

saved=$CPPFLAGS
CPPFLAGS="$CPPFLAGS $LIBRARY_CPPFLAGS"
LIBS="$NETCDF_LIBS $MPI_LIBS $NUMERIC_LIBS $GEOTIFF_LIBS $TEXT_LIBS $CHOLMOD_LIBS -lm $LIBS"
AC_CHECK_HEADERS([cholmod.h geotiff.h uninorm.h], [], [AC_MSG_ERROR([a header is missing; ./quickstart names the packages])])
AC_SEARCH_LIBS([u8_normalize], [unistring], [], [AC_MSG_ERROR([libunistring is missing])])
AC_SEARCH_LIBS([dgesdd_], [lapack], [], [AC_MSG_ERROR([OpenBLAS was built without LAPACK])])
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <netcdf_meta.h>
#if !NC_HAS_PARALLEL4
#error serial
#endif]])], [], [AC_MSG_ERROR([netCDF was built without parallel input and output])])
CPPFLAGS=$saved

AC_CONFIG_LINKS([pipelines/giem.mk:pipelines/giem.mk pipelines/slurm.sh:pipelines/slurm.sh])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
