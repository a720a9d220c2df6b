# Two models in one program.
bin_PROGRAMS = planner
planner_SOURCES = planner.c
nodist_planner_SOURCES = market.c market.h split.c split.h
AM_CPPFLAGS = $(NORMAP_CFLAGS)
LDADD = $(NORMAP_LIBS)

BUILT_SOURCES = $(nodist_planner_SOURCES)
CLEANFILES = $(BUILT_SOURCES)
EXTRA_DIST = market.mod split.mod

.mod.c:
	$(NORMAP) emit $< -o $*
market.h: market.c
split.h: split.c
