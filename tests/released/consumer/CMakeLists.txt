# A project that knows facet only as it was released. scripts/check-install.sh builds it outside the
# checkout, against the package that it installs.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES C CXX)

find_package(facet 0.1 REQUIRED COMPONENTS core)
add_executable(use_core use_core.cc)
target_link_libraries(use_core PRIVATE facet::core)
if(TARGET gRPC::grpc++)
  message(FATAL_ERROR "The core alone must not need gRPC")
endif()

find_package(facet 0.1 REQUIRED)
add_executable(use_client use_client.cc)
target_link_libraries(use_client PRIVATE facet::client)

find_package(facet 0.1 REQUIRED COMPONENTS core client)
add_executable(every_name every_name.cc)
target_link_libraries(every_name PRIVATE
  facet::client facet::convert facet::core facet::proto facet::server)
