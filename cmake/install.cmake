# What `cmake --install` puts in place: the programs, the public headers, the libraries, the .proto
# files, and a package config that gives facet::core, facet::client and facet::remote_client.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/facet)

# Installs facet_NAME as facet::NAME. The libraries are static, so those that they link are
# installed too, though without headers.
function(facet_install_libraries export_set)
  foreach(name IN LISTS ARGN)
    set_target_properties(facet_${name} PROPERTIES EXPORT_NAME ${name})
    install(TARGETS facet_${name} EXPORT ${export_set}
      INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  endforeach()
  install(EXPORT ${export_set} NAMESPACE facet:: DESTINATION ${config_dir})
endfunction()

# Two export sets, so that a user of the core alone needs no gRPC.
facet_install_libraries(facet-core-targets core)
install(DIRECTORY core/include/ TYPE INCLUDE)

if(FACET_BUILD_SERVICE)
  facet_install_libraries(facet-client-targets client convert proto remote_client server)
  install(DIRECTORY client/include/ TYPE INCLUDE)
  install(DIRECTORY proto/facet DESTINATION ${CMAKE_INSTALL_DATADIR}/facet/proto)
  install(TARGETS facet facet-server)
endif()

configure_package_config_file(cmake/facet-config.cmake.in facet-config.cmake
  INSTALL_DESTINATION ${config_dir})
write_basic_package_version_file(facet-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/facet-config.cmake
              ${PROJECT_BINARY_DIR}/facet-config-version.cmake
  DESTINATION ${config_dir})
install(FILES LICENSE TYPE DOC RENAME copyright)
