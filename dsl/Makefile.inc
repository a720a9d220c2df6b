libruntime_a_SOURCES += \
    dsl/atom.c dsl/atom.h dsl/calls.c dsl/capacity.h dsl/context.c dsl/context.h dsl/csv.c dsl/data.c dsl/data.h \
    dsl/declare.c dsl/declare.h dsl/diagnostic.c dsl/diagnostic.h dsl/display.c dsl/entity.c dsl/entity.h \
    dsl/evaluate.c dsl/evaluate.h dsl/evaluate_set.c dsl/expand.c dsl/expand.h dsl/indexing.c dsl/instance.c \
    dsl/instance.h dsl/iterate.c dsl/lower.c dsl/model.c dsl/model.h dsl/name.c dsl/name.h dsl/numeral.c \
    dsl/operator.c dsl/operator.h dsl/output.h dsl/plan.h dsl/print.c dsl/reader.c dsl/reader.h dsl/recursion.c \
    dsl/recursion.h dsl/resolve.c dsl/scanner.c dsl/scanner.h dsl/scope.c dsl/scope.h dsl/script.c dsl/set.c \
    dsl/set.h dsl/shape.c dsl/shape.h dsl/sheet.c dsl/sheet.h dsl/source.c dsl/source.h dsl/suffix.c dsl/syntax.c \
    dsl/syntax.h dsl/tokens.c

# The scanner and the parser are made in the build folder, and are not distributed.
nodist_libruntime_a_SOURCES = dsl/lexer.c dsl/parser.c
BUILT_SOURCES += dsl/lexer.c dsl/parser.c dsl/parser.h
EXTRA_DIST += dsl/lexer.l dsl/parser.y

dsl/lexer.c: dsl/lexer.l
	$(AM_V_GEN)$(MKDIR_P) dsl && $(FLEX) -o $@ $(srcdir)/dsl/lexer.l

dsl/parser.c: dsl/parser.y
	$(AM_V_GEN)$(MKDIR_P) dsl && $(BISON) -Wall -Wno-yacc -d -o $@ $(srcdir)/dsl/parser.y

dsl/parser.h: dsl/parser.c
	@test -f $@ || { rm -f dsl/parser.c && $(MAKE) $(AM_MAKEFLAGS) dsl/parser.c; }
