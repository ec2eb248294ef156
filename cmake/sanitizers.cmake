# Instrumented builds, which scripts/sanitize.sh and scripts/fuzz.sh configure.

set(FACET_SANITIZE "" CACHE STRING
    "address (with undefined behaviour and the fuzzers), thread, or empty for none")
if(NOT FACET_SANITIZE)
  return()
endif()
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  message(FATAL_ERROR "FACET_SANITIZE needs Clang")
endif()

# These replace the build type's flags, so assertions are on.
string(TOUPPER ${CMAKE_BUILD_TYPE} build_type)
set(CMAKE_CXX_FLAGS_${build_type} "-O1 -gline-tables-only -fno-omit-frame-pointer")
add_compile_definitions(_GLIBCXX_ASSERTIONS)
# Instrumented loops do not vectorise, whatever their pragmas ask.
add_compile_options(-Wno-pass-failed)

if(FACET_SANITIZE STREQUAL "address")
  set(sanitizers -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
  # A call for each comparison would slow the solver's loops many times over.
  add_compile_options(${sanitizers} -fno-sanitize-coverage=trace-cmp,stack-depth)
  add_link_options(${sanitizers})
elseif(FACET_SANITIZE STREQUAL "thread")
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
else()
  message(FATAL_ERROR "FACET_SANITIZE must be address, thread or empty")
endif()
