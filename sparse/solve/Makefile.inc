libruntime_a_SOURCES += \
    sparse/solve/aggregate.c sparse/solve/aggregate.h \
    sparse/solve/block_solver.c sparse/solve/block_solver.h \
    sparse/solve/krylov.c sparse/solve/krylov.h \
    sparse/solve/level.c sparse/solve/level.h \
    sparse/solve/multigrid.c sparse/solve/multigrid.h \
    sparse/solve/shifted_lu.c sparse/solve/shifted_lu.h
