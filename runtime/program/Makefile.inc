libruntime_a_SOURCES += \
    runtime/program/executable.c \
    runtime/program/guard.c runtime/program/guard.h \
    runtime/program/overwrite.c runtime/program/overwrite.h \
    runtime/program/process.c runtime/program/process.h \
    runtime/program/progress.c runtime/program/progress.h \
    runtime/program/script_files.c runtime/program/script_files.h \
    runtime/program/session.c runtime/program/session.h \
    runtime/program/solving.c \
    runtime/program/startup.c \
    runtime/program/sweep.c runtime/program/sweep.h
