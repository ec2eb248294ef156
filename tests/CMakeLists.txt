find_package(absl CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(GTest CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(JPEG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(yaml-cpp CONFIG REQUIRED)
pkg_check_modules(facet_encoders REQUIRED IMPORTED_TARGET libtiff-4 libwebp zlib)
include(GoogleTest)

# In seconds, for each test. Instrumented or emulated kernels run tens of times slower.
set(test_timeout 300)
if(FACET_SANITIZE OR CMAKE_CROSSCOMPILING)
  set(test_timeout 3600)
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(facet_test_support STATIC ${support_sources})
target_link_libraries(facet_test_support
  PUBLIC facet_worlds absl::str_format absl::strings Eigen3::Eigen GTest::gmock GTest::gtest_main
         hwy::hwy nlohmann_json::nlohmann_json
  PRIVATE JPEG::JPEG PkgConfig::facet_encoders)
facet_precompile(test LIGHT facet_test_support)
# The header must be compiled with GoogleTest's own definitions.
target_link_libraries(facet_pch_test_LIGHT PRIVATE GTest::gmock)
target_compile_definitions(facet_test_support PRIVATE
  FACET_DEFAULT_DATA_DIR="${PROJECT_SOURCE_DIR}/../shared/data")

# ThreadSanitizer cannot see gRPC's locks, and has nothing to find where one thread runs.
if(FACET_SANITIZE STREQUAL "thread")
  # The server's call logic and the thread pool, from so few sources that CI can afford them.
  set(calls_sources
    core/base/context.cc core/base/machine.cc core/base/raster_memory.cc
    core/base/status.cc core/base/thread_pool.cc
    server/calls/scheduler.cc server/calls/solve_call.cc)
  list(TRANSFORM calls_sources PREPEND ${PROJECT_SOURCE_DIR}/)
  add_executable(calls_test ${calls_sources}
    core/base/context_test.cc server/scheduler_test.cc server/solve_call_test.cc)
  target_include_directories(calls_test PRIVATE
    ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/include)
  target_link_libraries(calls_test PRIVATE
    absl::cord absl::statusor absl::str_format GTest::gmock GTest::gtest_main hwy::hwy)
  gtest_discover_tests(calls_test DISCOVERY_MODE PRE_TEST PROPERTIES LABELS calls TIMEOUT 300)

  add_executable(threads_test core/pipeline/solve_test.cc core/scene/stereo_video_test.cc)
  target_link_libraries(threads_test PRIVATE facet_test_support)
  gtest_discover_tests(threads_test DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    PROPERTIES TIMEOUT ${test_timeout})
  return()
endif()

# One test program, NAME_test, from all sources under tests/NAME. Further arguments are libraries.
function(facet_add_tests name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cc)
  add_executable(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE facet_test_support ${ARGN})
  facet_precompile(test LIGHT ${name}_test)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    PROPERTIES TIMEOUT ${test_timeout})
endfunction()

find_package(PNG REQUIRED)
facet_add_tests(core PNG::PNG yaml-cpp)
facet_add_tests(allocation)

add_executable(result_hashes arm64/result_hashes.cc)
target_link_libraries(result_hashes PRIVATE facet_worlds absl::str_format)

if(FACET_BUILD_SERVICE)
  add_subdirectory(fuzz)
  facet_add_tests(server facet::server)
  facet_add_tests(client facet_cli facet::server)
  facet_add_tests(e2e facet::client nlohmann_json::nlohmann_json)
  add_dependencies(e2e_test facet facet-server largest_regions)
  target_compile_definitions(e2e_test PRIVATE FACET_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

  foreach(signal TERM KILL STOP)
    add_test(NAME Failover.LosesNoCallOnSIG${signal}
      COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/deploy/failover_test.sh
              ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} ${signal})
    set_tests_properties(Failover.LosesNoCallOnSIG${signal}
      PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77)
  endforeach()

  add_test(NAME Failover.ResumesAStereoClip
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/deploy/resume_test.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  set_tests_properties(Failover.ResumesAStereoClip PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77)

  add_test(NAME Python.Client
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/run.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  add_test(NAME Released.KeepsWorking
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/run.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
            ${CMAKE_CURRENT_SOURCE_DIR}/released)
  add_executable(raw_positions figures/raw_positions.cc)
  target_link_libraries(raw_positions PRIVATE facet::core absl::str_format)
  add_test(NAME Figures.Hold
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/run.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
            ${CMAKE_CURRENT_SOURCE_DIR}/figures)
  set_tests_properties(Python.Client Released.KeepsWorking Figures.Hold
    PROPERTIES LABELS python TIMEOUT ${test_timeout} SKIP_RETURN_CODE 77)

  add_executable(sample_reports report/sample_reports.cc)
  target_link_libraries(sample_reports PRIVATE facet::core)
  add_test(NAME Report.InChromium
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/report/run.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  set_tests_properties(Report.InChromium
    PROPERTIES LABELS python TIMEOUT ${test_timeout} SKIP_RETURN_CODE 77)

  # The longest tests start first, so that none of them runs alone at the end.
  set_tests_properties(Figures.Hold Python.Client Released.KeepsWorking Report.InChromium
    PROPERTIES COST 100)
endif()
