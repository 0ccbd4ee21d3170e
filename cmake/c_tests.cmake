# The C suite, with one ctest test for each of its cases.

find_package(Threads REQUIRED)

file(GLOB harness_sources CONFIGURE_DEPENDS c_tests/harness/*.c)
add_library(harness OBJECT ${harness_sources})
target_compile_options(harness PUBLIC -Wall -Wextra)
target_include_directories(harness PUBLIC "${includedir}/pythread")
target_link_libraries(harness PUBLIC Threads::Threads ${CMAKE_DL_LIBS})

list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " runner)
set(environment "C_TESTS_LIBRARY=./${soname}") # LD_PRELOAD cannot hold a path with a space
if(runner)
  list(APPEND environment "C_TESTS_RUNNER=${runner}")
endif()

# add_suite(NAME PATTERN...) builds a program of cases. Only it knows them, so ctest asks it.
function(add_suite name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE harness)
  add_dependencies(${name} pythread_library)
  # The expression keeps a multi-configuration generator from adding a folder of its own.
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")

  set(program "${PROJECT_BINARY_DIR}/${name}${CMAKE_EXECUTABLE_SUFFIX}")
  set(case_list "${PROJECT_BINARY_DIR}/${name}_cases.cmake")
  configure_file(cmake/cases.cmake.in "${case_list}" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${case_list}")
endfunction()

add_suite(suite c_tests/cpython/*.c c_tests/library/*.c)
target_link_libraries(suite PRIVATE pythread::pythread)

if(NOT WIN32 AND NOT CMAKE_CROSSCOMPILING)
  add_suite(loading_suite c_tests/loading/*.c) # loads the library by itself
endif()
