# The C suite, with one ctest test for each of its cases.

find_package(Threads REQUIRED)

file(GLOB suite_sources CONFIGURE_DEPENDS
  c_tests/harness/*.c c_tests/cpython/*.c c_tests/library/*.c)
add_executable(suite ${suite_sources})
target_compile_options(suite PRIVATE -Wall -Wextra)
target_link_libraries(suite PRIVATE pythread::pythread Threads::Threads ${CMAKE_DL_LIBS})

# Only the built program knows its cases, so ctest asks it.
list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " runner)
set(case_list "${PROJECT_BINARY_DIR}/suite_cases.cmake")
set_target_properties(suite PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")
set(suite "${PROJECT_BINARY_DIR}/suite${CMAKE_EXECUTABLE_SUFFIX}")
file(CONFIGURE OUTPUT "${case_list}" @ONLY CONTENT [===[
set(suite @CMAKE_CROSSCOMPILING_EMULATOR@ [==[@suite@]==])
execute_process(COMMAND ${suite} --list OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[^\r\n]+" cases "${listing}")
foreach(case IN LISTS cases)
  add_test("${case}" ${suite} "${case}")
  set_tests_properties("${case}" PROPERTIES SKIP_REGULAR_EXPRESSION "0 failed, 1 skipped")
  if(NOT "@runner@" STREQUAL "")
    set_tests_properties("${case}" PROPERTIES ENVIRONMENT "C_TESTS_RUNNER=@runner@")
  endif()
endforeach()
]===])
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${case_list}")
