#include "tests/fuzz/lists.h"

#include <set>

#include "absl/strings/ascii.h"
#include "client/cli/input/text_lists.h"
#include "gtest/gtest.h"
#include "tests/fuzz/refusal.h"

namespace facet::fuzz {

bool FuzzBatchList(std::string_view bytes) {
  const absl::StatusOr<BatchList> list = ParseBatchList(bytes);
  if (Refused(list.status())) return false;
  EXPECT_FALSE(list->pairs.empty() && list->bad_rows.empty());
  for (const absl::Status& bad_row : list->bad_rows) EXPECT_TRUE(Refused(bad_row));
  std::set<std::string> names;
  for (const BatchPair& pair : list->pairs) {
    EXPECT_FALSE(pair.first.empty() || pair.second.empty());
    // A name must stay inside the output folder, and have its own folder there.
    EXPECT_TRUE(!pair.name.empty() && pair.name.size() <= 255 && pair.name[0] != '.');
    EXPECT_EQ(pair.name.find_first_of(std::string_view("/\0", 2)), std::string::npos);
    EXPECT_TRUE(names.insert(absl::AsciiStrToLower(pair.name)).second);
  }
  return list->bad_rows.empty();
}

std::vector<std::string> BatchListSeeds() {
  const std::string plain = "disparity,\"l,\"\".png\",r.png,x\nflow,../a.png,b.png\nflow,a.png,c";
  std::string utf16 = "\xFF\xFE";
  for (const char c : plain) utf16 += {c, '\0'};
  return {utf16, plain, "\xEF\xBB\xBFTitle\r\nname;task;left;right\r\n# no\r\nx;flow;a;b\r\n"};
}

}  // namespace facet::fuzz
