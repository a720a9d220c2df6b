# Each tests/*/NAME_test.c is one CUnit program.
check_LIBRARIES = tests/libsupport.a
tests_libsupport_a_SOURCES = \
    tests/support/command.c tests/support/command.h tests/support/suite.c tests/support/suite.h
tests_libsupport_a_CPPFLAGS = $(AM_CPPFLAGS) $(CUNIT_CFLAGS) \
    -DNM_SOURCE_TREE='"$(abs_top_srcdir)"' -DNM_BUILD_TREE='"$(abs_top_builddir)"'
LDADD = tests/libsupport.a libcompiler.a libruntime.a $(CUNIT_LIBS)
EXTRA_DIST += tests/bench tests/cases tests/fuzz

check_PROGRAMS =
TESTS = $(check_PROGRAMS)

include tests/front/Makefile.inc
include tests/solver/Makefile.inc
include tests/peers/Makefile.inc
include tests/ampl/Makefile.inc
include tests/study/Makefile.inc
include tests/models/Makefile.inc
include tests/embed/Makefile.inc
