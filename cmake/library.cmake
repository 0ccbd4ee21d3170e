# The target pythread::pythread. Go writes the file, so to CMake it is an imported library.

if(WIN32)
  set(soname pythread.dll)
  set(link_file "${PROJECT_BINARY_DIR}/pythread.lib") # written with the DLL
  set(make_link_file "")
else()
  set(soname libpythread.so.1)
  set(link_file "${PROJECT_BINARY_DIR}/libpythread.so")
  set(make_link_file COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} "${link_file}")
endif()
set(library "${PROJECT_BINARY_DIR}/${soname}")
set(headers pythread.h pythread_sync.h)

string(TOLOWER "${CMAKE_SYSTEM_NAME}" go_os)
string(TOLOWER "${CMAKE_SYSTEM_PROCESSOR}" go_arch)
string(REPLACE x86_64 amd64 go_arch "${go_arch}")
string(REPLACE aarch64 arm64 go_arch "${go_arch}")

# The enclosing project's Go settings are meant for its own code.
set(go_environment
  "${CMAKE_COMMAND}" -E env --unset=GOOS --unset=GOARCH GOWORK=off GOFLAGS=-buildvcs=false)

# Go splits the compiler's command at spaces, unless it is quoted.
set(go_cc "${CMAKE_C_COMPILER}")
if(go_cc MATCHES " ")
  set(go_cc "'${go_cc}'")
endif()
# The arguments start with a space if they came from CC, and without one if from a list.
string(STRIP "${go_cc} ${CMAKE_C_COMPILER_ARG1}" go_cc)

set(build_flags -os=${go_os} -arch=${go_arch} "-cc=${go_cc}")
if(PYTHREAD_HOSTED)
  list(APPEND build_flags -hosted)
endif()

file(GLOB root_sources CONFIGURE_DEPENDS go.mod *.go *.c *.h)
file(GLOB_RECURSE package_sources CONFIGURE_DEPENDS core/* internal/*)

add_custom_command(OUTPUT "${library}"
  COMMAND ${go_environment} "${PYTHREAD_GO}" run ./internal/build ${build_flags} -o "${library}"
  ${make_link_file}
  BYPRODUCTS "${link_file}"
  DEPENDS ${root_sources} ${package_sources}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building ${soname}"
  VERBATIM)
add_custom_target(pythread_library ALL DEPENDS "${library}")

# Copies, laid out as when installed, keep the private headers off a consumer's include path.
set(includedir "${PROJECT_BINARY_DIR}/include")
foreach(header IN LISTS headers)
  configure_file(${header} "${includedir}/pythread/${header}" COPYONLY)
endforeach()

add_library(pythread::pythread SHARED IMPORTED GLOBAL)
set_target_properties(pythread::pythread PROPERTIES
  IMPORTED_LOCATION "${library}"
  IMPORTED_SONAME ${soname}
  INTERFACE_INCLUDE_DIRECTORIES "${includedir}/pythread;${includedir}")
if(WIN32)
  set_target_properties(pythread::pythread PROPERTIES IMPORTED_IMPLIB "${link_file}")
endif()
add_dependencies(pythread::pythread pythread_library)
