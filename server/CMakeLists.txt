find_package(absl CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(Threads REQUIRED)

add_library(facet_server STATIC job.cc outbox.cc scheduler.cc server.cc service.cc)
add_library(facet::server ALIAS facet_server)
target_link_libraries(facet_server
  PUBLIC facet::convert
  PRIVATE absl::str_format gRPC::grpc++_reflection Threads::Threads)

add_executable(facet-server main.cc)
target_link_libraries(facet-server PRIVATE facet::server absl::strings CLI11::CLI11)
# Parsing flags takes no time to run and a long time to optimise.
target_compile_options(facet-server PRIVATE -O1)
