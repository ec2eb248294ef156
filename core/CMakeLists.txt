find_package(absl CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(GEOS 3.11 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(JPEG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp CONFIG REQUIRED)
# Debian ships no CMake files for these.
pkg_check_modules(facet_codecs REQUIRED IMPORTED_TARGET libdeflate libexif libtiff-4>=4.5 libwebp)
pkg_check_modules(facet_ini REQUIRED IMPORTED_TARGET inih)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS *.h)
set(build_id ${CMAKE_CURRENT_BINARY_DIR}/generated/build_id.cc)
add_custom_command(OUTPUT ${build_id} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${build_id} "-DFILES=${sources};${headers}"
          "-DTOOLS=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} ${CMAKE_CXX_FLAGS}"
          -P ${PROJECT_SOURCE_DIR}/cmake/build_id.cmake
  DEPENDS ${sources} ${headers} ${PROJECT_SOURCE_DIR}/cmake/build_id.cmake)
add_library(facet_core STATIC ${sources} ${build_id})
add_library(facet::core ALIAS facet_core)
facet_precompile(base FULL facet_core)

# Installed headers are included as "facet/...", all others by their path from the project's root.
target_include_directories(facet_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(facet_core PUBLIC cxx_std_20)
set_source_files_properties(base/version.cc PROPERTIES
  COMPILE_DEFINITIONS FACET_VERSION="${PROJECT_VERSION}")
target_link_libraries(facet_core
  PUBLIC absl::status absl::statusor
  PRIVATE absl::cleanup absl::cord absl::str_format absl::strings Eigen3::Eigen GEOS::geos_c
          hwy::hwy JPEG::JPEG nlohmann_json::nlohmann_json PkgConfig::facet_codecs
          PkgConfig::facet_ini PNG::PNG pugixml::pugixml Threads::Threads yaml-cpp)

# The report's page becomes a header when CMake configures, so linters have it without a build.
# The scripts are joined in this order, as one module.
set(report_html_files page)
set(report_css_files page)
set(report_js_files
  dom result layers state text views drawing panels object_panel steps actions controls main)
foreach(kind html css js)
  set(report_${kind} "")
  foreach(name IN LISTS report_${kind}_files)
    file(READ output/report_page/${name}.${kind} text)
    string(APPEND report_${kind} "${text}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS output/report_page/${name}.${kind})
  endforeach()
  string(SHA256 report_${kind}_sha256 "${report_${kind}}")
endforeach()
configure_file(output/report_page/page.h.in generated/report_page.h @ONLY)
set_source_files_properties(output/report.cc PROPERTIES
  INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR}/generated)
