# A project that knows facet only as it is installed. install_test.sh builds it outside the checkout.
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
