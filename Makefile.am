# One makefile. Each folder's Makefile.inc adds its files to these lists.
AM_CPPFLAGS = -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -DNM_LIBDIR='"$(libdir)"' $(SUITESPARSE_CPPFLAGS)
AM_CFLAGS = -std=c11 -fno-math-errno -fPIC -fvisibility=hidden $(WARNINGS)
ARFLAGS = cr

bin_PROGRAMS = normap
# All but the compiler, with its internal names. `normap build` links with this.
pkglib_LIBRARIES = libruntime.a
noinst_LIBRARIES = libcompiler.a
libruntime_a_SOURCES =
BUILT_SOURCES =
CLEANFILES = $(BUILT_SOURCES)
EXTRA_DIST = bootstrap LICENSE README.md docs examples models

include dsl/Makefile.inc
include sparse/Makefile.inc
include runtime/Makefile.inc
include runtime/driver/Makefile.inc
include runtime/driver/study/Makefile.inc
include compiler/Makefile.inc
include compiler/ampl/Makefile.inc
include package/Makefile.inc
include tests/Makefile.inc
