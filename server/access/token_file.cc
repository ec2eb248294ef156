#include "server/access/token_file.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/io/file.h"

namespace facet {

absl::StatusOr<std::vector<std::string>> ParseTokens(const std::string& text) {
  constexpr char kByteOrderMark[] = "\xEF\xBB\xBF";
  std::vector<std::string> tokens;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(absl::StripPrefix(text, kByteOrderMark), '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line.front() == '#') continue;
    if (!std::ranges::all_of(line, absl::ascii_isgraph)) {
      return BadInput(
          "TOKEN_FILE_INVALID",
          absl::StrFormat("line %d: a token must be printable ASCII without spaces", number));
    }
    tokens.emplace_back(line);
  }
  if (tokens.empty())
    return BadInput("TOKEN_FILE_INVALID", "there is no token; put one on each line");
  return tokens;
}

absl::StatusOr<std::vector<std::string>> LoadTokens(const std::string& path) {
  const absl::StatusOr<std::string> text = ReadFile(path, kMaxTextBytes);
  if (!text.ok()) return About("--token-file", text.status());
  absl::StatusOr<std::vector<std::string>> tokens = ParseTokens(*text);
  if (!tokens.ok()) return About("--token-file: " + path, tokens.status());
  return tokens;
}

absl::StatusOr<TokenSet> TokenSet::Load(const std::string& path) {
  TokenSet set;
  if (path.empty()) return set;
  FACET_ASSIGN_OR_RETURN(const std::vector<std::string> tokens, LoadTokens(path));
  for (const std::string& token : tokens) set.digests_.push_back(DigestOf(token));
  return set;
}

absl::Status TokenSet::Check(std::string_view authorization) const {
  if (digests_.empty()) return absl::OkStatus();
  constexpr std::string_view kScheme = "bearer ";
  if (absl::AsciiStrToLower(std::string(authorization.substr(0, kScheme.size()))) != kScheme) {
    return Error(absl::StatusCode::kUnauthenticated, "TOKEN_MISSING",
                 "the server needs a bearer token; send one as \"authorization: Bearer TOKEN\"");
  }
  // Digests have one length, so not even the tokens' lengths show.
  const Digest offered = DigestOf(authorization.substr(kScheme.size()));
  int matches = 0;
  for (const Digest& digest : digests_) {
    matches += static_cast<int>(CRYPTO_memcmp(digest.data(), offered.data(), digest.size()) == 0);
  }
  if (matches > 0) return absl::OkStatus();
  return Error(absl::StatusCode::kUnauthenticated, "TOKEN_INVALID",
               "the server does not know this token; ask its operator for one");
}

TokenSet::Digest TokenSet::DigestOf(std::string_view token) {
  Digest digest;
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

}  // namespace facet
