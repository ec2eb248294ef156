find_package(absl CONFIG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_path(FACET_GOOGLEAPIS_DIR google/rpc/status.proto REQUIRED
  PATHS /usr/share/gocode/src/github.com/gogo/googleapis)
find_path(FACET_GRPC_PROTO_DIR grpc/health/v1/health.proto REQUIRED PATHS /usr/share/grpc-proto)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})

add_library(facet_proto STATIC)
add_library(facet::proto ALIAS facet_proto)
target_include_directories(facet_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(facet_proto PUBLIC gRPC::grpc++ protobuf::libprotobuf)
target_compile_options(facet_proto PRIVATE -w)
facet_precompile(rpc LIGHT facet_proto)
# The header must be compiled with the definitions that gRPC hands to its users.
target_link_libraries(facet_pch_rpc_LIGHT PRIVATE gRPC::grpc++)
# Keeps generated code out of the linters' sight.
set_target_properties(facet_proto PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

# Adds the code for ROOT/NAME.proto to facet_proto; with SERVICE, its gRPC stubs too.
function(facet_compile_proto root name)
  cmake_parse_arguments(PARSE_ARGV 2 arg SERVICE "" "")
  set(outputs ${generated}/${name}.pb.h ${generated}/${name}.pb.cc)
  set(flags --cpp_out=${generated})
  if(arg_SERVICE)
    list(APPEND outputs ${generated}/${name}.grpc.pb.h ${generated}/${name}.grpc.pb.cc)
    list(APPEND flags --grpc_out=${generated}
         --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  add_custom_command(OUTPUT ${outputs}
    COMMAND protobuf::protoc -I ${root} -I ${Protobuf_INCLUDE_DIR} ${flags} ${root}/${name}.proto
    DEPENDS ${root}/${name}.proto
    VERBATIM)
  target_sources(facet_proto PRIVATE ${outputs})
endfunction()

facet_compile_proto(${CMAKE_CURRENT_SOURCE_DIR} facet/v1/calibration)
facet_compile_proto(${CMAKE_CURRENT_SOURCE_DIR} facet/v1/image)
facet_compile_proto(${CMAKE_CURRENT_SOURCE_DIR} facet/v1/options)
facet_compile_proto(${CMAKE_CURRENT_SOURCE_DIR} facet/v1/result)
facet_compile_proto(${CMAKE_CURRENT_SOURCE_DIR} facet/v1/partition_service SERVICE)
facet_compile_proto(${FACET_GOOGLEAPIS_DIR} google/rpc/error_details)
facet_compile_proto(${FACET_GOOGLEAPIS_DIR} google/rpc/status)
facet_compile_proto(${FACET_GRPC_PROTO_DIR} grpc/health/v1/health SERVICE)

# Between the messages and the core's types, in both directions, for the server and the client.
file(GLOB sources CONFIGURE_DEPENDS convert/*.cc)
add_library(facet_convert STATIC ${sources})
add_library(facet::convert ALIAS facet_convert)
facet_precompile(rpc LIGHT facet_convert)
target_link_libraries(facet_convert
  PUBLIC facet::core facet::proto absl::cord absl::strings
  PRIVATE absl::str_format)
