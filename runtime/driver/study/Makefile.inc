# What-if runs: starts, scenarios, tables and reports.
libruntime_a_SOURCES += \
    runtime/driver/study/agenda.c runtime/driver/study/agenda.h runtime/driver/study/answer.c \
    runtime/driver/study/answer.h runtime/driver/study/answer_page.c runtime/driver/study/chart.c \
    runtime/driver/study/chart.h runtime/driver/study/comparison.c runtime/driver/study/comparison.h \
    runtime/driver/study/comparison_page.c runtime/driver/study/figures.c runtime/driver/study/figures.h \
    runtime/driver/study/heat_map.c runtime/driver/study/html.c runtime/driver/study/html.h \
    runtime/driver/study/influence.c runtime/driver/study/influence.h runtime/driver/study/inputs.c \
    runtime/driver/study/inputs.h runtime/driver/study/journal.c runtime/driver/study/journal.h \
    runtime/driver/study/page.c runtime/driver/study/page.h runtime/driver/study/pool.c \
    runtime/driver/study/pool.h runtime/driver/study/process.c runtime/driver/study/process.h \
    runtime/driver/study/progress.c runtime/driver/study/progress.h runtime/driver/study/ranks.c \
    runtime/driver/study/ranks.h runtime/driver/study/record.c runtime/driver/study/record.h \
    runtime/driver/study/scenarios.c runtime/driver/study/scenarios.h runtime/driver/study/slopes.c \
    runtime/driver/study/slopes.h runtime/driver/study/solving.c runtime/driver/study/start.c \
    runtime/driver/study/start.h runtime/driver/study/sweep.c runtime/driver/study/sweep.h \
    runtime/driver/study/table.c runtime/driver/study/tally.c runtime/driver/study/tally.h \
    runtime/driver/study/transport.h runtime/driver/study/worker.c runtime/driver/study/worker.h

if HAVE_MPI
libruntime_a_SOURCES += runtime/driver/study/mpi_transport.c
endif
runtime/driver/study/mpi_transport.$(OBJEXT): AM_CPPFLAGS += $(MPI_CFLAGS)
