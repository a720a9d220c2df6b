libnormap_a_SOURCES += \
    runtime/active_set.c runtime/active_set.h runtime/box.c runtime/box.h \
    runtime/driver/arguments.c runtime/driver/arguments.h runtime/driver/chain.c \
    runtime/driver/chain.h runtime/driver/crew.c runtime/driver/crew.h \
    runtime/driver/executable.c runtime/driver/form.c runtime/driver/form.h \
    runtime/driver/hessian.c runtime/driver/interpret.c runtime/driver/interpret.h \
    runtime/driver/json.c runtime/driver/mcp_form.c runtime/driver/outfile.c \
    runtime/driver/outfile.h runtime/driver/pairing.c runtime/driver/program_form.c \
    runtime/driver/report.c runtime/driver/report.h runtime/driver/session.c \
    runtime/driver/session.h runtime/driver/solution.c runtime/driver/solution.h \
    runtime/driver/startup.c runtime/driver/tape.c runtime/driver/tape.h runtime/driver/verdict.c \
    runtime/driver/verdict.h runtime/glide.c runtime/mcp/crash_active.c \
    runtime/mcp/crash_interior.c runtime/mcp/descent.c runtime/mcp/escape.c runtime/mcp/fading.c \
    runtime/mcp/linear_model.c runtime/mcp/search.c runtime/mcp/solve.c runtime/mcp/work.c \
    runtime/mcp/work.h runtime/module.h runtime/monitor.c runtime/monitor.h runtime/nlp/barrier.c \
    runtime/nlp/barrier.h runtime/nlp/box_form.c runtime/nlp/box_form.h runtime/nlp/fading.c \
    runtime/nlp/filter.c runtime/nlp/filter.h runtime/nlp/interior.c runtime/nlp/kkt.c \
    runtime/nlp/kkt.h runtime/nlp/projected.c runtime/nlp/published.c runtime/nlp/restoration.c \
    runtime/nlp/saddle.c runtime/nlp/search.c runtime/nlp/solve.c runtime/nlp/subproblem.c \
    runtime/nlp/subproblem.h runtime/nlp/work.c runtime/nlp/work.h runtime/path.c runtime/path.h \
    runtime/pivoting.h runtime/problem.h runtime/ralph.c runtime/ralph.h
