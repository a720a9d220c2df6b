AC_INIT([planner], [1.0])
AM_INIT_AUTOMAKE([foreign])
AC_PROG_CC
PKG_CHECK_MODULES([NORMAP], [normap])
PKG_CHECK_VAR([NORMAP], [normap], [normap])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
