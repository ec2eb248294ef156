// The file of bearer tokens, which the server and the command read alike.

#ifndef FACET_SERVER_TOKEN_FILE_H_
#define FACET_SERVER_TOKEN_FILE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace facet {

// One token a line; blank lines and those that start with # are skipped. There is at least one.
// Errors name the line, never a token.
absl::StatusOr<std::vector<std::string>> ParseTokens(const std::string& text);

// The same for the file behind --token-file. Errors name the flag and the path.
absl::StatusOr<std::vector<std::string>> LoadTokens(const std::string& path);

}  // namespace facet

#endif  // FACET_SERVER_TOKEN_FILE_H_
