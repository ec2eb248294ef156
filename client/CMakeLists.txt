find_package(absl CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(facet_tiff REQUIRED IMPORTED_TARGET libtiff-4>=4.5)

file(GLOB lib_sources CONFIGURE_DEPENDS lib/*.cc)
list(FILTER lib_sources EXCLUDE REGEX "/embed\\.cc$")
add_library(facet_remote_client STATIC ${lib_sources})
add_library(facet::remote_client ALIAS facet_remote_client)
target_include_directories(facet_remote_client PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(facet_remote_client PUBLIC facet::core PRIVATE absl::strings facet::convert)

add_library(facet_client STATIC lib/embed.cc)
add_library(facet::client ALIAS facet_client)
target_link_libraries(facet_client PUBLIC facet::remote_client PRIVATE facet::server)

# All of the facet command but its main, so that tests can link it.
file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS cli/*.cc)
list(FILTER cli_sources EXCLUDE REGEX "/main\\.cc$")
add_library(facet_cli STATIC ${cli_sources})
target_link_libraries(facet_cli
  PUBLIC CLI11::CLI11 facet::client
  PRIVATE absl::str_format absl::strings absl::time facet::server
    PkgConfig::facet_tiff Threads::Threads)

add_executable(facet cli/main.cc)
target_link_libraries(facet PRIVATE facet_cli)

add_executable(largest_regions examples/largest_regions.cc)
target_link_libraries(largest_regions PRIVATE facet::client)

facet_precompile(rpc LIGHT facet_client facet_remote_client)
facet_precompile(base LIGHT facet_cli facet largest_regions)
