libruntime_a_SOURCES += \
    runtime/active_set.c runtime/active_set.h runtime/api/entries.c runtime/api/entries.h runtime/api/mcp.c \
    runtime/api/program.c runtime/api/solver.c runtime/api/solver.h runtime/box.c runtime/box.h \
    runtime/derivative.c runtime/derivative.h runtime/glide.c runtime/mcp/crash_active.c \
    runtime/mcp/crash_interior.c runtime/mcp/descent.c runtime/mcp/escape.c runtime/mcp/fading.c \
    runtime/mcp/linear_model.c runtime/mcp/search.c runtime/mcp/solve.c runtime/mcp/work.c runtime/mcp/work.h \
    runtime/module.h runtime/monitor.c runtime/monitor.h runtime/nlp/barrier.c runtime/nlp/barrier.h \
    runtime/nlp/box_form.c runtime/nlp/box_form.h runtime/nlp/fading.c runtime/nlp/filter.c runtime/nlp/filter.h \
    runtime/nlp/interior.c runtime/nlp/kkt.c runtime/nlp/kkt.h runtime/nlp/projected.c runtime/nlp/published.c \
    runtime/nlp/restoration.c runtime/nlp/resume.c runtime/nlp/saddle.c runtime/nlp/search.c runtime/nlp/solve.c \
    runtime/nlp/subproblem.c runtime/nlp/subproblem.h runtime/nlp/work.c runtime/nlp/work.h runtime/path.c \
    runtime/path.h runtime/pivoting.h runtime/problem.h runtime/ralph.c runtime/ralph.h
