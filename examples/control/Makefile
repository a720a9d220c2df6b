# Plain make and pkg-config. Set PKG_CONFIG_PATH if normap is installed in an unusual place.
NORMAP := $(shell pkg-config --variable=normap normap)
CFLAGS ?= -O2
CPPFLAGS += $(shell pkg-config --cflags normap)
LDLIBS += $(shell pkg-config --libs normap)

control: control.o cart.o
control.o: cart.h

# A pattern rule makes both its targets at once. The depfile adds the files that the model includes.
%.c %.h: %.mod
	$(NORMAP) emit $< -o $* --depfile $*.d
-include cart.d

.SECONDARY:
.PHONY: clean
clean:
	rm -f control *.o cart.c cart.h cart.d
