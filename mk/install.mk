# make install, make uninstall. A relative BINDIR, LIBDIR or INCLUDEDIR is taken from PREFIX.

PREFIX ?= /usr/local
BINDIR := bin
LIBDIR := lib
INCLUDEDIR := include

# Through the environment, a path needs no quoting for make or for the shell.
$(foreach name,DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR VERSION SONAME HEADERS, \
	$(eval install uninstall: export INSTALL_$(name) = $$($(name))))

.PHONY: install uninstall
install: all
install uninstall:
	sh mk/install.sh $@
