find_package(ZLIB REQUIRED)

add_library(facet_fuzz_targets STATIC decoders.cc lists.cc requests.cc seeds.cc service_input.cc
  targets.cc)
target_link_libraries(facet_fuzz_targets
  PUBLIC facet_test_support
  PRIVATE facet_cli facet::server ZLIB::ZLIB)
target_compile_options(facet_fuzz_targets PRIVATE -O1)

add_executable(fuzz_test replay_test.cc)
target_link_libraries(fuzz_test PRIVATE facet_fuzz_targets)
target_compile_options(fuzz_test PRIVATE -O1)
gtest_discover_tests(fuzz_test DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
  PROPERTIES TIMEOUT ${test_timeout})

# Every build compiles the entry points, but only one has libFuzzer to call them.
add_library(facet_fuzz_entry OBJECT libfuzzer_entry.cc)
target_link_libraries(facet_fuzz_entry PUBLIC facet_fuzz_targets)
target_compile_options(facet_fuzz_entry PRIVATE -O1)
if(FACET_SANITIZE STREQUAL "address")
  add_executable(facet-fuzz)
  target_link_libraries(facet-fuzz PRIVATE facet_fuzz_entry)
  target_link_options(facet-fuzz PRIVATE -fsanitize=fuzzer)
endif()
