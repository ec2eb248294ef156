// The fuzz target for the list that `facet batch` reads.

#ifndef FACET_TESTS_FUZZ_LISTS_H_
#define FACET_TESTS_FUZZ_LISTS_H_

#include <string>
#include <string_view>
#include <vector>

namespace facet::fuzz {

bool FuzzBatchList(std::string_view bytes);
std::vector<std::string> BatchListSeeds();

}  // namespace facet::fuzz

#endif  // FACET_TESTS_FUZZ_LISTS_H_
