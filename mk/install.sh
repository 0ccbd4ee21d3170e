#!/bin/sh
# install.sh install|uninstall: run by install.mk, which sets the INSTALL_ variables.
# It needs neither Go nor CMake, and gives the same files as cmake --install.
set -eu
umask 022

prefix=${INSTALL_PREFIX%/}
case $prefix in
/* | "") ;;
*)
    echo "libpythread: PREFIX is \"$INSTALL_PREFIX\"; it must be an absolute path" >&2
    exit 2
    ;;
esac

absolute() {
    case $1 in
    /*) printf '%s\n' "${1%/}" ;;
    *) printf '%s\n' "$prefix/${1%/}" ;;
    esac
}

bindir=$(absolute "$INSTALL_BINDIR")
libdir=$(absolute "$INSTALL_LIBDIR")
includedir=$(absolute "$INSTALL_INCLUDEDIR")

bin=$INSTALL_DESTDIR$bindir
lib=$INSTALL_DESTDIR$libdir
headers=$INSTALL_DESTDIR$includedir/pythread
package=$lib/cmake/pythread

for_sed() { printf '%s\n' "$1" | sed 's/[\\&|]/\\&/g'; }

for_pkg_config() { printf '%s\n' "$1" | sed "s/[\\\\ \"'#]/\\\\&/g"; }

# A folder inside the prefix is written from ${prefix}, so that pkg-config can relocate it.
from_prefix() {
    case $1 in
    "$prefix"/*) for_pkg_config "\${prefix}${1#"$prefix"}" ;;
    *) for_pkg_config "$1" ;;
    esac
}

# fill FOLDER NAME writes FOLDER/NAME from its template.
fill() {
    rm -f "$1/$2"
    sed -e "s|@VERSION@|$INSTALL_VERSION|" \
        -e "s|@SONAME@|$INSTALL_SONAME|" \
        -e "s|@LIBDIR@|$(for_sed "$libdir")|" \
        -e "s|@INCLUDEDIR@|$(for_sed "$includedir")|" \
        -e "s|@PC_PREFIX@|$(for_sed "$(for_pkg_config "$prefix")")|" \
        -e "s|@PC_LIBDIR@|$(for_sed "$(from_prefix "$libdir")")|" \
        -e "s|@PC_INCLUDEDIR@|$(for_sed "$(from_prefix "$includedir")")|" \
        "cmake/$2.in" >"$1/$2"
}

install_all() {
    mkdir -p "$bin" "$headers" "$lib/pkgconfig" "$package"
    # install replaces the file, where cp would write into one that running programs have mapped.
    install -m 755 "build/$INSTALL_SONAME" "$lib"
    ln -sf "$INSTALL_SONAME" "$lib/libpythread.so"
    install -m 755 build/pythread "$bin"
    for header in $INSTALL_HEADERS; do
        install -m 644 "$header" "$headers"
    done
    fill "$lib/pkgconfig" pythread.pc
    fill "$package" pythreadConfig.cmake
    fill "$package" pythreadConfigVersion.cmake
}

uninstall_all() {
    rm -f "$lib/$INSTALL_SONAME" "$lib/libpythread.so" "$bin/pythread" "$lib/pkgconfig/pythread.pc" \
        "$package/pythreadConfig.cmake" "$package/pythreadConfigVersion.cmake"
    for header in $INSTALL_HEADERS; do
        rm -f "$headers/$header"
    done
    for folder in "$headers" "$package"; do
        if [ -d "$folder" ] && [ -z "$(ls -A "$folder")" ]; then
            rmdir "$folder"
        fi
    done
}

"$1"_all
