cmake_minimum_required(VERSION 3.25)
project(facet VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Disparity and optical flow, partitioned into regions")

option(FACET_BUILD_SERVICE "Build the server, the client and the facet command" ON)
option(FACET_BUILD_TESTS "Build the tests" OFF)
option(FACET_BUILD_BENCH "Build the benchmarks" OFF)
option(FACET_WERROR "Treat warnings as errors" OFF)

include(cmake/compiler.cmake)

add_subdirectory(core)
if(FACET_BUILD_SERVICE)
  add_subdirectory(proto)
  add_subdirectory(server)
  add_subdirectory(client)
endif()
if(FACET_BUILD_BENCH)
  add_subdirectory(bench)
endif()
if(FACET_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
