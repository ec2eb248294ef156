find_package(absl CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(civetweb CONFIG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS access/*.cc calls/*.cc jobs/*.cc)
add_library(facet_server STATIC server.cc ${sources})
add_library(facet::server ALIAS facet_server)
target_link_libraries(facet_server
  PUBLIC facet::convert
  PRIVATE absl::cleanup absl::str_format absl::time gRPC::grpc++_reflection OpenSSL::SSL Threads::Threads)

add_executable(facet-server main.cc monitoring.cc)
target_link_libraries(facet-server PRIVATE facet::server absl::strings absl::time
  civetweb::civetweb civetweb::civetweb-cpp CLI11::CLI11 nlohmann_json::nlohmann_json
  prometheus-cpp::core)
facet_precompile(rpc LIGHT facet_server facet-server)
