libcompiler_a_SOURCES = \
    compiler/c_text.c compiler/c_text.h compiler/cache.c compiler/cache.h compiler/check.c compiler/check.h \
    compiler/depfile.c compiler/depfile.h compiler/differences.c compiler/differentiate.c compiler/differentiate.h \
    compiler/emit.c compiler/emit.h compiler/explain.c compiler/export.c compiler/export.h compiler/formula.c \
    compiler/formula.h compiler/graph.c compiler/graph.h compiler/kernel.c compiler/kernel.h \
    compiler/nl_expression.c compiler/nl_expression.h compiler/products.c compiler/products.h compiler/toolchain.c \
    compiler/toolchain.h

normap_SOURCES = compiler/main.c
normap_LDFLAGS = -u nm_startup
normap_LDADD = libcompiler.a libruntime.a

# Generated code carries a copy of runtime/module.h, so that it compiles with no include path.
BUILT_SOURCES += compiler/module_text.inc
compiler/module_text.inc: runtime/module.h
	$(AM_V_GEN)$(MKDIR_P) compiler && \
	$(SED) -e 's/[\\"]/\\&/g' -e 's/.*/"&",/' $(srcdir)/runtime/module.h >$@
