find_package(absl CONFIG REQUIRED)
find_package(benchmark CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

# The program facet-bench-NAME. Further arguments are its sources.
function(facet_add_bench name)
  add_executable(facet-bench-${name} ${ARGN})
  target_link_libraries(facet-bench-${name} PRIVATE facet::core absl::str_format absl::strings
    CLI11::CLI11 Eigen3::Eigen hwy::hwy nlohmann_json::nlohmann_json)
  facet_precompile(base LIGHT facet-bench-${name})
endfunction()

facet_add_bench(confidence confidence.cc support/logistic.cc)
target_compile_definitions(facet-bench-confidence PRIVATE
  FACET_WEIGHTS_DIR="${PROJECT_SOURCE_DIR}/core/matching/confidence")
facet_add_bench(growth growth.cc)
facet_add_bench(kernels kernels.cc)
target_link_libraries(facet-bench-kernels PRIVATE benchmark::benchmark)
facet_add_bench(moving moving.cc support/logistic.cc)
target_compile_definitions(facet-bench-moving PRIVATE FACET_WEIGHTS_DIR="${PROJECT_SOURCE_DIR}/core/scene/motion")
facet_add_bench(paper paper.cc)
facet_add_bench(scene scene.cc support/logistic.cc)
target_compile_definitions(facet-bench-scene PRIVATE FACET_WEIGHTS_DIR="${PROJECT_SOURCE_DIR}/core/scene")
facet_add_bench(tune tune.cc)
enable_testing()
add_test(NAME Bench.ChangesTheTuning
  COMMAND ${PROJECT_SOURCE_DIR}/tests/bench/tuning_test.sh $<TARGET_FILE:facet-bench-tune>)

if(FACET_BUILD_SERVICE)
  facet_add_bench(load load.cc)
  target_link_libraries(facet-bench-load PRIVATE facet::client)
  target_compile_definitions(facet-bench-load PRIVATE
    FACET_SERVER_PATH="$<TARGET_FILE:facet-server>")
  add_dependencies(facet-bench-load facet-server)
endif()
