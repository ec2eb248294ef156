find_package(absl CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(civetweb CONFIG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(Threads REQUIRED)

add_library(facet_server STATIC access.cc call_registry.cc front_desk.cc job.cc outbox.cc scheduler.cc
  server.cc service.cc solve_call.cc token_file.cc)
add_library(facet::server ALIAS facet_server)
target_link_libraries(facet_server
  PUBLIC facet::convert
  PRIVATE absl::str_format gRPC::grpc++_reflection OpenSSL::SSL Threads::Threads)

add_executable(facet-server main.cc monitoring/call_log.cc monitoring/metrics.cc)
target_link_libraries(facet-server PRIVATE facet::server absl::strings absl::time
  civetweb::civetweb-cpp CLI11::CLI11 nlohmann_json::nlohmann_json prometheus-cpp::core)
# None of this takes time to run, and all of it a long time to optimise.
target_compile_options(facet_server PRIVATE -O1)
target_compile_options(facet-server PRIVATE -O1)
