// Fuzz targets for a request's whole path, from its message to its result. Each returns whether the
// request was solved.

#ifndef FACET_TESTS_FUZZ_REQUESTS_H_
#define FACET_TESTS_FUZZ_REQUESTS_H_

#include <string>
#include <string_view>
#include <vector>

namespace facet::fuzz {

// The first byte chooses the problem, and the others are the message as it travels.
bool FuzzRequest(std::string_view bytes);
std::vector<std::string> RequestSeeds();

// Few mutations of a message pass its checks. Here the bytes choose among valid requests instead,
// so the time goes into the solver: odd shapes, extreme options, float pixels and initial fields.
bool FuzzSolve(std::string_view bytes);
std::vector<std::string> SolveSeeds();

}  // namespace facet::fuzz

#endif  // FACET_TESTS_FUZZ_REQUESTS_H_
