find_package(ZLIB REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/(libfuzzer_entry|replay_test)\\.cc$")
add_library(facet_fuzz_targets STATIC ${sources})
target_link_libraries(facet_fuzz_targets
  PUBLIC facet_test_support
  PRIVATE facet_cli facet::server ZLIB::ZLIB)
facet_precompile(rpc LIGHT facet_fuzz_targets)

add_executable(fuzz_test replay_test.cc)
target_link_libraries(fuzz_test PRIVATE facet_fuzz_targets)
facet_precompile(test LIGHT fuzz_test)
gtest_discover_tests(fuzz_test DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
  PROPERTIES TIMEOUT ${test_timeout})

# Every build compiles the entry points, but only one has libFuzzer to call them.
add_library(facet_fuzz_entry OBJECT libfuzzer_entry.cc)
target_link_libraries(facet_fuzz_entry PUBLIC facet_fuzz_targets)
facet_precompile(base LIGHT facet_fuzz_entry)
if(FACET_SANITIZE STREQUAL "address")
  add_executable(facet-fuzz)
  target_link_libraries(facet-fuzz PRIVATE facet_fuzz_entry)
  target_link_options(facet-fuzz PRIVATE -fsanitize=fuzzer)
endif()
