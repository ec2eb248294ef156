// Fuzz targets for what the server and the client read besides requests.

#ifndef FACET_TESTS_FUZZ_SERVICE_INPUT_H_
#define FACET_TESTS_FUZZ_SERVICE_INPUT_H_

#include <string>
#include <string_view>
#include <vector>

namespace facet::fuzz {

bool FuzzTokens(std::string_view bytes);
std::vector<std::string> TokenSeeds();

// The bytes are a Result message, as a client has it after joining the parts.
bool FuzzReply(std::string_view bytes);
std::vector<std::string> ReplySeeds();

}  // namespace facet::fuzz

#endif  // FACET_TESTS_FUZZ_SERVICE_INPUT_H_
