#include "tests/fuzz/service_input.h"

#include "gtest/gtest.h"
#include "proto/convert/result.h"
#include "server/access/credentials.h"
#include "tests/fuzz/refusal.h"
#include "tests/server/fakes.h"

namespace facet::fuzz {

bool FuzzTokens(std::string_view bytes) {
  const absl::StatusOr<std::vector<std::string>> tokens = ParseTokens(std::string(bytes));
  if (Refused(tokens.status())) return false;
  EXPECT_FALSE(tokens->empty());
  for (const std::string& token : *tokens) {
    // An empty token would admit anyone, and a line break would split the header.
    EXPECT_TRUE(!token.empty() && token.find_first_of(" \r\n") == std::string::npos);
  }
  return true;
}

std::vector<std::string> TokenSeeds() {
  return {"one", "\xEF\xBB\xBF# robots\r\none\r\n\r\n two \n"};
}

bool FuzzReply(std::string_view bytes) {
  const google::protobuf::LogSilencer silencer;  // It logs every string that is not UTF-8.
  v1::Result message;
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return false;
  const absl::StatusOr<Result> result = FromProto(message);
  if (!result.ok()) return false;
  for (const Region& region : result->regions) {
    for (const Neighbor& neighbor : region.neighbors) {
      EXPECT_TRUE(neighbor.id >= 0 && neighbor.id < std::ssize(result->regions));
    }
  }
  return true;
}

std::vector<std::string> ReplySeeds() {
  const auto seed = [](int components) {
    return ResultSplitter(test::MadeUpResult(3, 2, components, 6), AllRasters())
        .Next()
        .SerializeAsString();
  };
  return {seed(1), seed(2)};
}

}  // namespace facet::fuzz
