libruntime_a_SOURCES += \
    runtime/driver/arguments.c runtime/driver/arguments.h runtime/driver/attempts.c runtime/driver/attempts.h \
    runtime/driver/chain.c runtime/driver/chain.h runtime/driver/conditions.c runtime/driver/crew.c \
    runtime/driver/crew.h runtime/driver/embedded/embedded.h runtime/driver/embedded/files.c \
    runtime/driver/embedded/open.c runtime/driver/embedded/options.c runtime/driver/embedded/slopes.c \
    runtime/driver/embedded/values.c runtime/driver/embedded/view.c runtime/driver/equilibrium.c \
    runtime/driver/executable.c runtime/driver/form.c runtime/driver/form.h runtime/driver/game.c \
    runtime/driver/game.h runtime/driver/hessian.c runtime/driver/interpret.c runtime/driver/interpret.h \
    runtime/driver/json.c runtime/driver/kink_attempts.c runtime/driver/kinks.c runtime/driver/kinks.h \
    runtime/driver/mcp_form.c runtime/driver/outfile.c runtime/driver/outfile.h runtime/driver/pairing.c \
    runtime/driver/pins.c runtime/driver/pins.h runtime/driver/program_form.c runtime/driver/report.c \
    runtime/driver/report.h runtime/driver/rewrite.c runtime/driver/rewrite.h runtime/driver/run_option.c \
    runtime/driver/run_option.h runtime/driver/second_order.c runtime/driver/second_order.h \
    runtime/driver/sensitivity.c runtime/driver/sensitivity.h runtime/driver/session.c runtime/driver/session.h \
    runtime/driver/solution.c runtime/driver/solution.h runtime/driver/startup.c runtime/driver/stencil.c \
    runtime/driver/stencil.h runtime/driver/tape.c runtime/driver/tape.h runtime/driver/verdict.c \
    runtime/driver/verdict.h
