cmake_minimum_required(VERSION 3.21)
project(consumer C)
enable_testing()

if(SUBDIRECTORY)
  add_subdirectory("${SUBDIRECTORY}" pythread EXCLUDE_FROM_ALL)
elseif(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pythread GIT_REPOSITORY "${GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(pythread)
else()
  find_package(pythread 1.0 REQUIRED)
  find_package(pythread REQUIRED) # as a second dependency of a project would
endif()

add_executable(consumer main.c)
target_compile_options(consumer PRIVATE -Wall -Wextra -Werror)
target_link_libraries(consumer PRIVATE pythread::pythread ${CMAKE_DL_LIBS})
install(TARGETS consumer)
