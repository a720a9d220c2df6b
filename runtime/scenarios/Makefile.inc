libruntime_a_SOURCES += \
    runtime/scenarios/agenda.c runtime/scenarios/agenda.h \
    runtime/scenarios/digest.h \
    runtime/scenarios/dispatch.c runtime/scenarios/dispatch.h \
    runtime/scenarios/figures.c runtime/scenarios/figures.h \
    runtime/scenarios/fingerprint.c runtime/scenarios/fingerprint.h \
    runtime/scenarios/held.c runtime/scenarios/held.h \
    runtime/scenarios/journal.c runtime/scenarios/journal.h \
    runtime/scenarios/pool.c runtime/scenarios/pool.h \
    runtime/scenarios/ranks.c runtime/scenarios/ranks.h \
    runtime/scenarios/scenario_file.c \
    runtime/scenarios/scenarios.c runtime/scenarios/scenarios.h \
    runtime/scenarios/spool.c runtime/scenarios/spool.h \
    runtime/scenarios/worker.c runtime/scenarios/worker.h
