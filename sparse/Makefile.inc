libnormap_a_SOURCES += \
    sparse/base.c sparse/base.h sparse/basis.c sparse/basis.h sparse/cholesky.c sparse/cholesky.h \
    sparse/csc.c sparse/csc.h sparse/krylov.c sparse/krylov.h sparse/lu.c sparse/lu.h \
    sparse/supernodal.c sparse/supernodal.h sparse/vector.h
