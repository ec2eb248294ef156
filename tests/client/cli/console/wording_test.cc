#include "client/cli/console/terminal.h"
#include "gtest/gtest.h"

namespace facet {
namespace {

TEST(UserTerms, ShowFlagsAsTyped) {
  EXPECT_EQ(InUserTerms("`max_disparity`, `box`, `max_pixels`", FlagTerms({})),
            "--max-disparity, --box, --max-pixels");
  EXPECT_EQ(InUserTerms("`box`", FlagTerms({.box = false})), "--no-box");
}

TEST(UserTerms, LeaveUnknownNamesAndPathsAlone) {
  const UserTerms paths = {{"left", "`right`.png"}, {"right", "b.png"}};
  EXPECT_EQ(InUserTerms("`left`, `right`, `stride`", paths), "`right`.png, b.png, `stride`");
}

TEST(Printable, KeepsTextInAnyScript) {
  EXPECT_EQ(Printable("a b/é/左/📷.png"), "a b/é/左/📷.png");
}

TEST(Printable, EscapesControlCharacters) {
  EXPECT_EQ(Printable("\x1b[2J\r\n\x7f"), R"(\x1b[2J\x0d\x0a\x7f)");
  EXPECT_EQ(Printable("\xc2\x9b"), R"(\xc2\x9b)");
}

TEST(Printable, EscapesWhatIsNotUtf8) {
  EXPECT_EQ(Printable("\x9b \xc0\x9b \xe5\x1b! \xe5"), R"(\x9b \xc0\x9b \xe5\x1b! \xe5)");
}

}  // namespace
}  // namespace facet
