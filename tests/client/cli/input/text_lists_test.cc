#include "client/cli/input/text_lists.h"

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/pipeline/option_table.h"
#include "gmock/gmock.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::IsError;
using test::Ok;
using ::testing::ElementsAre;

std::vector<std::string> Pairs(std::string_view bytes) {
  const BatchList list = Ok(ParseBatchList(bytes));
  EXPECT_THAT(list.bad_rows, ElementsAre()) << bytes;
  std::vector<std::string> pairs;
  pairs.reserve(list.pairs.size());
  for (const BatchPair& pair : list.pairs) {
    pairs.push_back(NameOf(pair.problem) + "|" + pair.first + "|" + pair.second + "|" + pair.name);
  }
  return pairs;
}

std::string Utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(BatchList, IsTheSameHoweverItWasSaved) {
  for (const char* text : {
           "disparity,l.png,r.png,x\nflow,a b.png,c.png",
           "disparity;l.png;r.png;x\r\nflow;a b.png;c.png;\r\n",
           "disparity\tl.png\tr.png\tx\rflow\ta b.png\tc.png\r",
           "\xEF\xBB\xBF\"disparity\", \"l.png\" ,r.png,\"x\"\n FLOW , a b.png\xC2\xA0,c.png,\"\"",
           "Flow, stereo, v1.2\n\nkind;a;b;id\ndisparity;l.png;r.png;x\n;;;\nflow;a b.png;c.png",
           "Name,Right,Left,Task,Note\nx,r.png,l.png,disparity,hard\n,c.png,a b.png,flow",
           "disparity,l.png,r.png,x\n# flow,l.png,r.png\ntask,left,right\nflow,a b.png,c.png",
           "```csv\ntask,left,right,scene\ndisparity,l.png,r.png,x\nflow,a b.png,c.png\n```\n",
       }) {
    EXPECT_THAT(Pairs(text), ElementsAre("disparity|l.png|r.png|x", "flow|a b.png|c.png|a b"))
        << text;
  }
}

TEST(BatchList, ReadsUtf16InEitherOrder) {
  const std::u16string_view text = u"\uFEFFflow\té.png\t左.png\t📷\r\n";
  for (const bool big_endian : {false, true}) {
    EXPECT_THAT(Pairs(Utf16(text, big_endian)), ElementsAre("flow|é.png|左.png|📷"));
  }
}

TEST(BatchList, KeepsTheBytesOfPathsThatAreNotUtf8) {
  EXPECT_THAT(Pairs("flow,\xE9.png,b,x"), ElementsAre("flow|\xE9.png|b|x"));
}

TEST(BatchList, KeepsSeparatorsAndQuotesInPaths) {
  EXPECT_THAT(Pairs(R"(flow,"a,""b"".png",c;d.png,x)"), ElementsAre(R"(flow|a,"b".png|c;d.png|x)"));
  EXPECT_THAT(Pairs("flow;a,b,c,d.png;e,f.png;x"), ElementsAre("flow|a,b,c,d.png|e,f.png|x"));
}

TEST(BatchList, MakesNamesThatNeitherEscapeNorCollide) {
  EXPECT_THAT(Pairs("flow,../s/a.png,b\nflow,/s/A.jpg,b\nflow,..,b\nflow,c,d,s-a"),
              ElementsAre("flow|../s/a.png|b|s-a-2", "flow|/s/A.jpg|b|s-A-3", "flow|..|b|pair",
                          "flow|c|d|s-a"));
}

TEST(BatchList, NamesTheLineOfABadRowAndKeepsTheRest) {
  const std::pair<std::string, const char*> cases[] = {
      {"flwo,a,b", "BAD_ROW"},          {"flow,a", "BAD_ROW"},
      {"flow,,b", "BAD_ROW"},           {"flow,a,b,c,d", "BAD_ROW"},
      {"flow,a,\"b", "BAD_ROW"},        {"flow,a,b,..", "BAD_NAME"},
      {"flow,a,b,/tmp", "BAD_NAME"},    {"flow,a,b,y/../../z", "BAD_NAME"},
      {"flow,a,b,y\x1b", "BAD_NAME"},   {"flow,a,b," + std::string(300, 'y'), "BAD_NAME"},
      {"flow,a,b,X", "DUPLICATE_NAME"},
  };
  for (const auto& [row, reason] : cases) {
    const BatchList list = Ok(ParseBatchList("flow,a,b,x\r\n\r\n" + row + "\r\nflow,c,d"));
    EXPECT_THAT(list.bad_rows, ElementsAre(IsError(reason, "line 3: "))) << row;
    EXPECT_EQ(list.pairs.size(), 2) << row;
  }
}

TEST(BatchList, DoesNotTakeAMistypedFirstRowForATitle) {
  EXPECT_THAT(Ok(ParseBatchList("disparty,l.png,r.png\nflow,a,b")).bad_rows,
              ElementsAre(IsError("BAD_ROW", "line 1: 'disparty' is not a task")));
}

TEST(BatchList, RefusesWhatIsNoList) {
  EXPECT_THAT(ParseBatchList("task,left,right\n\n").status(), IsError("LIST_EMPTY", "no pairs"));
  for (const std::string& bytes : {std::string("PK\3\4\0\0", 6), std::string("\xFF\xFE?"),
                                   Utf16(u"\uFEFFflow\xD83D", /*big_endian=*/false),
                                   Utf16(u"flow,a,b", /*big_endian=*/false)}) {
    EXPECT_THAT(ParseBatchList(bytes).status(), IsError("LIST_NOT_TEXT", "save it as CSV"));
  }
}

}  // namespace
}  // namespace facet
