# The pythread command, and the rules that install the same files as make install.

include(GNUInstallDirs)

set(tool "${PROJECT_BINARY_DIR}/pythread")
file(GLOB_RECURSE tool_sources CONFIGURE_DEPENDS cmd/* python/*.go python/*.py)
add_custom_command(OUTPUT "${tool}"
  COMMAND ${go_environment} GOOS=${go_os} GOARCH=${go_arch} CGO_ENABLED=1 "CC=${go_cc}"
    "${PYTHREAD_GO}" build -trimpath -o "${tool}" ./cmd/pythread
  DEPENDS ${tool_sources} ${root_sources} ${package_sources}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building the pythread command"
  VERBATIM)
add_custom_target(pythread_command ALL DEPENDS "${tool}")

install(PROGRAMS "${tool}" TYPE BIN)
install(PROGRAMS "${library}" "${link_file}" TYPE LIB)
install(FILES ${headers} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/pythread")

# The package files name the prefix, which cmake --install --prefix may still change.
set(package "${PROJECT_BINARY_DIR}/package")
install(CODE "
  include([==[${CMAKE_CURRENT_LIST_DIR}/package_files.cmake]==])
  pythread_write_package_files([==[${package}]==] ${PROJECT_VERSION} ${soname}
    [==[${CMAKE_INSTALL_LIBDIR}]==] [==[${CMAKE_INSTALL_INCLUDEDIR}]==])")
install(FILES "${package}/pythread.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES "${package}/pythreadConfig.cmake" "${package}/pythreadConfigVersion.cmake"
  DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/pythread")
