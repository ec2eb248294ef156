# A project that only calls servers. scripts/check-install.sh builds it against the installed
# package, and checks that it has none of the server's code.
cmake_minimum_required(VERSION 3.25)
project(remote_consumer LANGUAGES C CXX)

find_package(facet REQUIRED COMPONENTS remote_client)
add_executable(use_remote_client use_remote_client.cc)
# All of the library, so that no part of it can need the server unnoticed.
target_link_libraries(use_remote_client PRIVATE
  "$<LINK_LIBRARY:WHOLE_ARCHIVE,facet::remote_client>")
target_link_options(use_remote_client PRIVATE LINKER:-Map=link.map)
