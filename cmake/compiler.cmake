# Language, optimisation and warning settings that every target shares.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# For programs as for libraries, so that they can share a precompiled header.
add_compile_options(-fPIC)

# A fused multiply-add rounds once, so contraction would make results depend on the CPU. The other
# two flags change no value; they let loops with square roots and selects vectorise.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math)
add_compile_options(-fno-semantic-interposition)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers)
if(FACET_WERROR)
  add_compile_options(-Werror)
endif()

# The "omp simd" pragma alone: no OpenMP library is linked.
add_compile_options(-fopenmp-simd)
# Kernels keep vectors in arrays, which SVE's sizeless types forbid; no CPU in use stops at SSSE3.
add_compile_definitions(
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
