# The C API, generated code and the installed package. These link with the public library.
check_PROGRAMS += tests/embed/callbacks_test tests/embed/memory_test tests/embed/model_test tests/embed/threads_test
check_LIBRARIES += tests/embed/libproblems.a
tests_embed_libproblems_a_SOURCES = tests/embed/problems.c tests/embed/problems.h
nodist_tests_embed_libproblems_a_SOURCES = tests/embed/market.c tests/embed/plan.c
EXTRA_DIST += tests/embed/market.mod tests/embed/plan.mod
CLEANFILES += tests/embed/market.[ch] tests/embed/plan.[ch]

tests/embed/market.c: tests/embed/market.mod normap$(EXEEXT)
	$(AM_V_GEN)$(MKDIR_P) tests/embed && ./normap emit $(srcdir)/tests/embed/market.mod -o tests/embed/market
tests/embed/plan.c: tests/embed/plan.mod normap$(EXEEXT)
	$(AM_V_GEN)$(MKDIR_P) tests/embed && ./normap emit $(srcdir)/tests/embed/plan.mod -o tests/embed/plan

EMBEDDING = tests/embed/libproblems.a tests/libsupport.a libnormap.a $(CUNIT_LIBS)
tests_embed_callbacks_test_LDADD = $(EMBEDDING)
tests_embed_model_test_LDADD = $(EMBEDDING)
tests_embed_threads_test_LDADD = $(EMBEDDING)
tests_embed_memory_test_LDADD = $(EMBEDDING) -lsuitesparseconfig
tests_embed_memory_test_LDFLAGS = -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free

# emitted-0.1.0.txt is plan.mod as that release emitted it. It is never regenerated.
TESTS += tests/embed/install_test.sh
EXTRA_DIST += tests/embed/install_test.sh tests/embed/emitted-0.1.0.txt
AM_TESTS_ENVIRONMENT = export BUILD_CC='$(CC)' BUILD_CFLAGS='$(CFLAGS)' BUILD_LDFLAGS='$(LDFLAGS)';
