# normap as a solver for AMPL, Pyomo and JuMP. Only the command links with the AMPL solver library.
normap_SOURCES += compiler/ampl/dispatch.c compiler/ampl/protocol.h

if HAVE_ASL
noinst_LIBRARIES += libprotocol.a
libprotocol_a_CPPFLAGS = $(AM_CPPFLAGS) $(ASL_CPPFLAGS)
libprotocol_a_SOURCES = \
    compiler/ampl/answer.c compiler/ampl/answer.h compiler/ampl/keywords.c compiler/ampl/keywords.h \
    compiler/ampl/nl.c compiler/ampl/nl.h compiler/ampl/nl_formula.c compiler/ampl/nl_scanner.c \
    compiler/ampl/nl_scanner.h compiler/ampl/nodes.c compiler/ampl/nodes.h compiler/ampl/protocol.c \
    compiler/ampl/reduction.c compiler/ampl/reduction.h compiler/ampl/sol.c compiler/ampl/translate.c \
    compiler/ampl/translate.h compiler/ampl/watch.c compiler/ampl/watch.h
normap_LDADD += libprotocol.a libruntime.a -lamplsolver
endif
