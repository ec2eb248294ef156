find_package(absl CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

add_library(facet_bench_support STATIC dataset.cc)
target_link_libraries(facet_bench_support
  PUBLIC facet::core absl::str_format absl::strings
  PRIVATE nlohmann_json::nlohmann_json)

add_executable(facet-bench-paper paper_speed.cc plain_admm.cc)
target_link_libraries(facet-bench-paper PRIVATE facet_bench_support)
