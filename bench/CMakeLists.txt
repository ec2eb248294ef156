find_package(absl CONFIG REQUIRED)
find_package(benchmark CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

add_library(facet_bench_support STATIC support/lessons.cc support/logistic.cc)
target_link_libraries(facet_bench_support PUBLIC facet_worlds absl::str_format absl::strings
  CLI11::CLI11 Eigen3::Eigen hwy::hwy nlohmann_json::nlohmann_json)
facet_precompile(base LIGHT facet_bench_support)

# The program facet-bench-NAME. One that fits weights writes them into the folder that follows.
function(facet_add_bench name)
  add_executable(facet-bench-${name} ${name}.cc)
  target_link_libraries(facet-bench-${name} PRIVATE facet_bench_support)
  target_compile_definitions(facet-bench-${name} PRIVATE
    FACET_WEIGHTS_DIR="${PROJECT_SOURCE_DIR}/${ARGN}")
  facet_precompile(base LIGHT facet-bench-${name})
endfunction()

facet_add_bench(confidence core/matching/confidence)
facet_add_bench(growth)
facet_add_bench(kernels)
target_link_libraries(facet-bench-kernels PRIVATE benchmark::benchmark)
facet_add_bench(matches core/matching/stereo)
facet_add_bench(moving core/scene/motion)
facet_add_bench(paper)
facet_add_bench(scene core/scene)
facet_add_bench(tune)
enable_testing()
add_test(NAME Bench.ChangesTheTuning
  COMMAND ${PROJECT_SOURCE_DIR}/tests/bench/tuning_test.sh $<TARGET_FILE:facet-bench-tune>)

if(FACET_BUILD_SERVICE)
  facet_add_bench(load)
  target_link_libraries(facet-bench-load PRIVATE facet::client)
  target_compile_definitions(facet-bench-load PRIVATE
    FACET_SERVER_PATH="$<TARGET_FILE:facet-server>")
  add_dependencies(facet-bench-load facet-server)
endif()
