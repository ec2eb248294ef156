# Precompiled library headers, which more than halve the time of a build.

# facet_precompile(HEADER LEVEL TARGET...): compiles the targets at that level of optimisation, with
# precompiled/HEADER.h. LEVEL is FULL, or LIGHT for code that only waits for other code to run.
function(facet_precompile header level)
  set(provider facet_pch_${header}_${level})
  set(options "")
  if(level STREQUAL "LIGHT")
    # Some libraries add the second flag, and it must not differ from the header's.
    set(options -O1 -pthread)
  endif()
  if(NOT TARGET ${provider})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cc CONTENT "")
    add_library(${provider} OBJECT ${PROJECT_BINARY_DIR}/empty.cc)
    target_compile_options(${provider} PRIVATE ${options})
    target_precompile_headers(${provider} PRIVATE
      ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/precompiled/${header}.h)
  endif()
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE ${options})
    target_precompile_headers(${target} REUSE_FROM ${provider})
  endforeach()
endfunction()
