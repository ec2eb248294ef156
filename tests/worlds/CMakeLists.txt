# Scenes with known truth, for the tests and the benchmarks.

find_package(absl CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(JPEG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(facet_worlds STATIC ${sources})
target_link_libraries(facet_worlds
  PUBLIC facet::core
  PRIVATE absl::strings Eigen3::Eigen hwy::hwy JPEG::JPEG nlohmann_json::nlohmann_json)
facet_precompile(base FULL facet_worlds)
