// facet batch, as a user runs it.

#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <fstream>
#include <string>

#include "tests/e2e/programs.h"
#include "tests/support/sanitizer.h"

namespace facet::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class Batch : public Programs {
 protected:
  void SetUp() override {
    Programs::SetUp();
    const RenderedPair frames = RenderFlow(DemoScene(96, 72));
    dir_.Write("1.png", EncodePng(frames.first));
    dir_.Write("2.png", EncodePng(frames.second));
    dir_.Write("list.csv", "disparity,l.png,r.png,stereo\nflow,1.png,2.png,motion\n");
  }

  static std::string Preview(const fs::path& dir) { return Ok(ReadFile(dir / "preview.png")); }

  const Words batch_ = {"batch", "list.csv", "--max-disparity", "12", "-o", "all"};
};

TEST_F(Batch, GivesWhatSingleRunsGiveEmbeddedAndRemotely) {
  ASSERT_THAT(Facet(solve_), Exits(0, ""));
  ASSERT_THAT(Facet({"flow", "1.png", "2.png", "--max-motion=5", "-o", "flow"}), Exits(0, ""));
  const ServerProcess server({"--threads=1"});
  for (const Words& where : {Words{"--jobs=2"}, Words{"--server", server.address}}) {
    fs::remove_all("all");
    ASSERT_THAT(Facet(batch_ + where + Words{"--max-motion=5"}), Exits(0, "2 solved"));
    ExpectSameRasters("out", "all/stereo", "disparity.pfm");
    ExpectSameRasters("flow", "all/motion", "flow.flo");
  }
}

TEST_F(Batch, DryRunShowsPathsRelativeToTheListAndWritesNothing) {
  fs::create_directory("lists");
  dir_.Write("lists/a.csv", "flow;../1.png;/x/\x1b.png\n");
  const Outcome outcome = Facet({"batch", "lists/a.csv", "-o", "all", "--dry-run"});
  EXPECT_THAT(outcome, Exits(0, ""));
  EXPECT_EQ(outcome.out, "flow\tlists/../1.png\t/x/\\x1b.png\t1\n");
  EXPECT_FALSE(fs::exists("all"));
}

TEST_F(Batch, ReadsAListAsASpreadsheetSavesIt) {
  const std::string clean = Facet(batch_ + Words{"--dry-run"}).out;
  ASSERT_THAT(clean, HasSubstr("motion"));
  dir_.Write("list.csv",
             "\xEF\xBB\xBFMy "
             "pairs;;;\r\nName;Task;Left;Right\r\n\"stereo\";disparity;l.png;r.png\r\n;;;\r\n"
             "motion;flow;1.png;2.png\r\n");
  EXPECT_EQ(Facet(batch_ + Words{"--dry-run"}).out, clean);
}

TEST_F(Batch, ReportsBadPairsAndSolvesTheRest) {
  dir_.Write("list.csv",
             "flow,1.png,gone\x1b.png,a\nflow,1.png,list.csv,b\nflow,1.png,2.png,../c\n"
             "disparity,l.png,r.png,d\n");
  const Outcome outcome = Facet(batch_);
  EXPECT_THAT(outcome, Exits(2, "1 solved, 0 already done, 3 failed"));
  EXPECT_THAT(outcome.err, AllOf(HasSubstr(R"(line 1 (a): gone\x1b.png: no such file)"),
                                 HasSubstr("line 2 (b): list.csv: the file holds"),
                                 HasSubstr("line 3: the name '../c'")));
  EXPECT_TRUE(fs::exists("all/d/regions.json"));
  EXPECT_FALSE(fs::exists("all/a") || fs::exists("all/b") || fs::exists("c"));
}

TEST_F(Batch, RedoesOnlyWhatHasChanged) {
  ASSERT_THAT(Facet(batch_), Exits(0, "2 solved"));
  EXPECT_THAT(Facet(batch_), Exits(0, "0 solved, 2 already done"));
  fs::remove("all/motion/flow.flo");
  EXPECT_THAT(Facet(batch_), Exits(0, "1 solved, 1 already done"));
  WritePair(80, 60);
  EXPECT_THAT(Facet(batch_), Exits(0, "1 solved, 1 already done"));
  EXPECT_THAT(Facet(batch_ + Words{"--max-motion=5"}), Exits(0, "1 solved, 1 already done"));
}

TEST_F(Batch, HealsAnEmptiedOrCutOffFileAndKeepsAnEditedOne) {
  ASSERT_THAT(Facet(batch_), Exits(0, "2 solved"));
  for (const char* name : {"flow.flo", "preview.png", "regions.json", ".facet-batch"}) {
    const fs::path file = fs::path("all/motion") / name;
    for (const uintmax_t size : {fs::file_size(file) / 2, uintmax_t{0}}) {
      fs::resize_file(file, size);
      EXPECT_THAT(Facet(batch_), Exits(0, "1 solved, 1 already done")) << name;
      EXPECT_GT(fs::file_size(file), size);
    }
  }
  dir_.Write("all/motion/flow.flo", "mine");
  EXPECT_THAT(Facet(batch_), Exits(2, "flow.flo is in the way, and has changed"));
  EXPECT_EQ(Ok(ReadFile("all/motion/flow.flo")), "mine");
}

TEST_F(Batch, RedoesWhatAnotherCameraChanges) {
  dir_.Write("list.csv", "disparity,l.png,r.png,stereo\n");
  dir_.Write("kitti.txt",
             "P0: 90 0 40 0 0 90 30 0 0 0 1 0\nP1: 90 0 40 -9 0 90 30 0 0 0 1 0\n"
             "P2: 90 0 40 -18 0 90 30 0 0 0 1 0\n");
  for (const Words& flags : {Words{"--camera=90,90,40,30,0.1"}, Words{"--camera=90,90,40,30,0.2"},
                             Words{"--calibration=kitti.txt", "--calibration-cameras=0,1"},
                             Words{"--calibration=kitti.txt", "--calibration-cameras=0,2"}}) {
    EXPECT_THAT(Facet(batch_ + flags), Exits(0, "1 solved"));
    EXPECT_THAT(Facet(batch_ + flags), Exits(0, "1 already done"));
  }
}

TEST_F(Batch, PreviewsShareOneScaleAcrossRuns) {
  const std::string still = "disparity,l.png,l.png,still\n";
  dir_.Write("list.csv", still);
  ASSERT_THAT(Facet(batch_), Exits(0, ""));
  const std::string alone = Preview("all/still");

  dir_.Write("list.csv", still + "disparity,l.png,r.png,stereo\n");
  ASSERT_THAT(Facet(batch_), Exits(0, "1 solved, 1 already done"));
  ASSERT_THAT(Facet(batch_ + Words{"-o", "fresh"}), Exits(0, "2 solved"));
  EXPECT_FALSE(Preview("all/still") == alone);
  EXPECT_TRUE(Preview("all/still") == Preview("fresh/still"));
  EXPECT_TRUE(Preview("all/stereo") == Preview("fresh/stereo"));
}

TEST_F(Batch, AFixedScaleRepaintsWithoutSolving) {
  ASSERT_THAT(Facet(batch_), Exits(0, ""));
  const std::string automatic = Preview("all/stereo");
  const Words scale = {"--preview-scale", "-5:40"};
  ASSERT_THAT(Facet(batch_ + scale), Exits(0, "0 solved"));
  ASSERT_THAT(Facet(solve_ + scale), Exits(0, ""));
  ASSERT_THAT(Facet({"flow", "1.png", "2.png", "--preview-scale=40", "-o", "flow"}), Exits(0, ""));
  EXPECT_FALSE(Preview("all/stereo") == automatic);
  EXPECT_TRUE(Preview("all/stereo") == Preview("out"));
  EXPECT_TRUE(Preview("all/motion") == Preview("flow"));
}

TEST_F(Batch, RefusesFlagsThatCannotApply) {
  for (const char* scale : {"0", "9:3", "nan", "1:inf", "3:", "-9:-3"}) {
    EXPECT_THAT(Facet(batch_ + Words{"--preview-scale", scale}), Exits(2, "--preview-scale"));
  }
  dir_.Write("list.csv", "flow,1.png,2.png\n");
  EXPECT_THAT(Facet(batch_), Exits(2, "--max-disparity is for disparity"));
}

TEST_F(Batch, StopsEarlyWithoutItsServer) {
  ServerProcess server;
  server.Signal(SIGKILL);
  server.Wait();
  EXPECT_THAT(Facet(batch_ + Words{"--server", server.address, "--attempts=1", "--jobs=1"}),
              Exits(3, "1 failed, 1 left for the next run"));
}

TEST_F(Batch, RefusesEndlessTextAtAStatedLimit) {
  for (const Words& words :
       {Words{"batch", "/dev/zero", "-o", "all"}, batch_ + Words{"--calibration=/dev/zero"},
        batch_ + Words{"--server=127.0.0.1:0", "--tls-ca=/dev/zero"},
        batch_ + Words{"--server=127.0.0.1:0", "--token-file=/dev/zero"}}) {
    EXPECT_THAT(Facet(words), Exits(2, "/dev/zero: the file is over the limit of 64 MiB"));
  }
  fs::resize_file("l.png", kMaxPictureBytes + 1);  // It is sparse.
  EXPECT_THAT(Facet(solve_), Exits(2, "l.png: the file is over the limit of 2048 MiB"));
}

TEST_F(Batch, ExitsWithTheCauseIfItsThreadsCannotStart) {
  if (UnderSanitizer()) GTEST_SKIP();
  std::string rows;
  for (int row = 0; row < 256; ++row) rows += "disparity,l.png,r.png\n";
  const ServerProcess server({"--threads=1"});
  // The program waits for its list, so the limit is in place before it starts its threads.
  ASSERT_EQ(mkfifo("pipe", 0600), 0);
  Process process(
      {"facet", "batch", "pipe", "--jobs=256", "-o", "all", "--server", server.address});
  const rlimit limit = {400 << 20, 400 << 20};
  ASSERT_EQ(prlimit(process.pid(), RLIMIT_AS, &limit, nullptr), 0);
  std::ofstream("pipe") << rows;
  EXPECT_THAT(process.Wait(), AllOf(Exits(1, "cannot start thread"), Exits(1, "lower --jobs")));
  EXPECT_FALSE(fs::exists("all"));
}

TEST_F(Batch, InterruptLeavesNothingHalfWritten) {
  LongSolve();
  dir_.Write("list.csv", "disparity,l.png,r.png\ndisparity,l.png,r.png\n");
  const auto entries = [] { return std::ranges::distance(fs::directory_iterator(".")); };
  const auto before = entries();
  Process process(
      Words{"facet"} + batch_ + Words{"--preset=paper", "--iterations=10000", "--sigma=1.0001"},
      {.terminal = true});
  process.Await("0 of 2 pairs");
  process.Signal(SIGINT);
  const Outcome outcome = process.Wait();
  EXPECT_THAT(outcome, Exits(130, "2 left for the next run"));
  EXPECT_THAT(outcome.err, Not(HasSubstr("error")));
  EXPECT_EQ(entries(), before);
}

}  // namespace
}  // namespace facet::test
