if HAVE_MUMPS
check_PROGRAMS += tests/runtime/ranks/shared_factors_test
endif
