libruntime_a_SOURCES += \
    runtime/presolve/dependent.c \
    runtime/presolve/presolve.c runtime/presolve/presolve.h \
    runtime/presolve/reduce.c \
    runtime/presolve/reduced.c runtime/presolve/reduced.h \
    runtime/presolve/restore.c \
    runtime/presolve/tableau.c runtime/presolve/tableau.h
