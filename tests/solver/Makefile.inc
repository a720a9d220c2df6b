# The factorizations and the solver.
