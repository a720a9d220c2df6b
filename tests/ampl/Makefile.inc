# The AMPL solver protocol.
if HAVE_ASL
check_PROGRAMS += tests/ampl/call_test tests/ampl/forms_test tests/ampl/reader_test
tests_ampl_call_test_SOURCES = tests/ampl/call_test.c tests/ampl/tool.c tests/ampl/tool.h
tests_ampl_forms_test_SOURCES = tests/ampl/forms_test.c tests/ampl/tool.c tests/ampl/tool.h
tests_ampl_reader_test_SOURCES = tests/ampl/reader_test.c tests/ampl/tool.c tests/ampl/tool.h
tests_ampl_reader_test_CPPFLAGS = $(AM_CPPFLAGS) $(ASL_CPPFLAGS)
tests_ampl_reader_test_LDADD = libprotocol.a $(LDADD) -lamplsolver
else
check_PROGRAMS += tests/ampl/absent_test
endif
