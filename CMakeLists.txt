# Builds libpythread with the same command as make, and offers it as pythread::pythread.
cmake_minimum_required(VERSION 3.21...3.31)

file(STRINGS pythread.h version_line REGEX "define PYTHREAD_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(pythread VERSION ${version} LANGUAGES C)

if(PROJECT_SOURCE_DIR STREQUAL PROJECT_BINARY_DIR)
  message(FATAL_ERROR "A build here would overwrite the Makefile. Remove CMakeCache.txt and "
    "CMakeFiles/, and name another folder: cmake -B build/cmake")
endif()

option(PYTHREAD_HOSTED "Build libpythread with a live Go runtime" OFF)
include(CMakeDependentOption)
cmake_dependent_option(PYTHREAD_INSTALL "Build the pythread command, and install everything"
  ${PROJECT_IS_TOP_LEVEL} "NOT WIN32" OFF)
find_program(PYTHREAD_GO go PATHS ENV GOROOT /usr/local/go PATH_SUFFIXES bin
  DOC "The Go command that builds libpythread" NO_CMAKE_FIND_ROOT_PATH REQUIRED)

include(cmake/library.cmake)

if(PYTHREAD_INSTALL)
  include(cmake/install.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the C suite for ctest" ON)
  if(BUILD_TESTING)
    enable_testing()
    include(cmake/c_tests.cmake)
  endif()
endif()
