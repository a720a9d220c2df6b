# The factorizations and the solver.
check_PROGRAMS += \
    tests/solver/basis_test tests/solver/cases_test tests/solver/cholesky_test tests/solver/endings_test \
    tests/solver/paper_test tests/solver/path_test tests/solver/scale_test
EXTRA_DIST += tests/solver/dense.h
