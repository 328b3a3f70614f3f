cmake_minimum_required(VERSION 3.25)
include(cmake/Toolchain.cmake)
project(druba VERSION 0.1.0 DESCRIPTION "A verifier for C programs with pthreads" LANGUAGES C CXX)

include(cmake/Settings.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(frontend)
add_subdirectory(ir-interp)
add_subdirectory(abstraction)
add_subdirectory(driver)
include(cmake/Install.cmake)

option(DRUBA_TESTS "Build the tests and benchmarks" ON)
if(DRUBA_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
