// Whatever folder a run is pointed at, the user loses no file.

#include <sys/inotify.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <map>
#include <regex>
#include <set>
#include <string>

#include "core/output/result_folder.h"
#include "tests/e2e/programs.h"

namespace facet::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsSupersetOf;
using ::testing::Key;

// Each file below, hidden ones included.
std::map<std::string, std::string> Contents(const fs::path& dir) {
  std::map<std::string, std::string> contents;
  for (const fs::path& path : fs::recursive_directory_iterator(dir)) {
    if (fs::is_regular_file(path)) contents[path.lexically_relative(dir)] = ReadPlainFile(path);
  }
  return contents;
}

// Of files and folders.
std::set<std::string> NamesIn(const fs::path& dir) {
  std::set<std::string> names;
  for (const fs::path& path : fs::recursive_directory_iterator(dir))
    names.insert(path.lexically_relative(dir));
  return names;
}

class UserFiles : public Programs {
 protected:
  void SetUp() override {
    Programs::SetUp();
    dir_.Write("list.csv", "disparity,l.png,r.png,a\n");
    dir_.Write("calib.txt",
               "cam0=[90 0 48; 0 90 36; 0 0 1]\ncam1=[90 0 48; 0 90 36; 0 0 1]\ndoffs=0\n"
               "baseline=100\nwidth=96\nheight=72\n");
  }

  void Save(const fs::path& path, const std::string& bytes = "mine") const {
    fs::create_directories(dir_.path() / path.parent_path());
    dir_.Write(path.string(), bytes);
  }

  // As the first release left a result: without a list of files, and without a version.
  void Unlist(const fs::path& dir) const {
    ASSERT_TRUE(fs::remove(dir / ".facet-files"));
    for (const fs::path& path : {dir / "regions.json", dir / "reverse/regions.json"}) {
      if (!fs::exists(path)) continue;
      for (const char* newer : {"kinds.png", "objects.png", "overlay.png"})
        fs::remove(path.parent_path() / newer);
      std::string text = Ok(ReadFile(path));
      if (const size_t start = text.find("\n \"free_space\""); start != std::string::npos)
        text.erase(start, text.find('\n', start + 1) - start);
      Save(path, std::regex_replace(text, std::regex(R"("version":)"), R"("v":)"));
    }
  }

  // The server cannot be reached, so a run that tried to solve would end in another way.
  static void ExpectRefusal(const Words& words, const std::string& text) {
    ServerProcess server;
    server.Signal(SIGKILL);
    server.Wait();
    const auto before = Contents(".");
    EXPECT_THAT(Facet(words + Words{"--server", server.address, "--attempts=1"}), Exits(2, text));
    EXPECT_TRUE(Contents(".") == before);
  }

  const Words all_files_ = {"--both", "--report", "--export=kitti,npy", "--calibration=calib.txt"};
  const Words clip_ = {"flow", "l.png", "r.png", "l.png", "-o", "out"};
  const Words long_clip_ = clip_ + Words{"r.png", "l.png", "r.png"};
  const Words batch_ = {"batch", "list.csv", "--max-disparity=12", "-o", "out"};
};

TEST_F(UserFiles, WithTheNamesOfResultsOutliveEveryKindOfRun) {
  for (const fs::path folder : {"out", "out/reverse", "out/000000", "out/a", "out/flow"}) {
    for (const char* name : {"depth.pfm", "cloud.ply", "report.html"}) Save(folder / name);
  }
  Save("out/000007/regions.json");
  Save("out/000007/flow.flo");
  const auto mine = Contents("out");
  for (const Words& run : {solve_, solve_, clip_, batch_, Words{"demo", "-o", "out"}}) {
    EXPECT_THAT(Facet(run), Exits(0, ""));
    EXPECT_THAT(Contents("out"), IsSupersetOf(mine)) << run[0];
  }
}

TEST_F(UserFiles, ThatAreInTheWayStopTheRun) {
  Save("out/report.html");
  ExpectRefusal(solve_ + Words{"--report"}, "out/report.html is in the way");
  Save("out/reverse/depth.pfm");
  ExpectRefusal(solve_ + Words{"--both", "--calibration=calib.txt"}, "reverse/depth.pfm is in");
  Save("out/000001/preview.png");
  ExpectRefusal(clip_, "out/000001/preview.png is in the way");
  Save("out/tracks.csv");
  ExpectRefusal(clip_, "out/tracks.csv is in the way");
  Save("out/disparity/left.png");
  ExpectRefusal({"demo", "-o", "out"}, "out/disparity/left.png is in the way");
}

TEST_F(UserFiles, IncludeAResultThatTheUserHasChanged) {
  ASSERT_THAT(Facet(solve_ + all_files_), Exits(0, ""));
  Save("out/cloud.ply");
  ExpectRefusal(solve_ + all_files_, "has changed since facet wrote it");
  ASSERT_THAT(Facet(clip_), Exits(0, ""));
  fs::remove_all("out/000000");
  fs::remove_all("out/000001");
  EXPECT_THAT(Contents("out"),
              ElementsAre(Key(".facet-files"), Key("cloud.ply"), Key("tracks.csv")));
}

TEST_F(UserFiles, AreChosenWithOnly) {
  ASSERT_THAT(Facet(solve_ + all_files_ + Words{"--export=mesh"}), Exits(0, "; found "));
  const auto all = Contents("out");
  for (const char* name :
       {"cloud.ply", "confidence.png", "depth.pfm", "kinds.png", "labels.npy", "mesh.ply",
        "objects.png", "occlusion.png", "overlay.png", "preview.png"}) {
    ASSERT_THAT(Facet(solve_ + all_files_ + Words{"--export=mesh", "--only", name}), Exits(0, ""));
    const auto chosen = Contents("out");
    EXPECT_EQ(chosen.size(), 5) << name;  // With the list and both regions.json.
    for (const std::string folder : {"", "reverse/"})
      EXPECT_TRUE(chosen.at(folder + name) == all.at(folder + name)) << name;
  }
  Save("truth.pfm", all.at("disparity.pfm"));
  EXPECT_THAT(Facet({"eval", "out", "truth.pfm"}), Exits(2, "--only"));
  ASSERT_THAT(Facet(solve_ + Words{"--export=npy", "--only=disparity.npy"}), Exits(0, ""));
  EXPECT_THAT(Facet({"eval", "out", "truth.pfm"}), Exits(0, ""));
  ASSERT_THAT(Facet(clip_ + Words{"--only=tracks,preview"}), Exits(0, " track"));
  EXPECT_THAT(Contents("out/000001"),
              ElementsAre(Key(".facet-files"), Key("preview.png"), Key("regions.json")));
  EXPECT_TRUE(fs::remove("out/tracks.csv"));
  ASSERT_THAT(Facet(clip_ + Words{"--only=flow"}), Exits(0, ""));
  EXPECT_FALSE(fs::exists("out/tracks.csv"));
}

TEST_F(UserFiles, ThatARunCannotMakeAreRefused) {
  ExpectRefusal(solve_ + Words{"--only=cloud"}, "cannot write cloud; choose from confidence.png,");
  ExpectRefusal(solve_ + Words{"--only=labels"}, "labels.npy or labels.png");
  ExpectRefusal(solve_ + Words{"--only=overlay", "--preset=paper"}, "cannot write overlay");
  ExpectRefusal(batch_ + Words{"--only=tracks.csv"}, "cannot write tracks.csv");
  ExpectRefusal(solve_ + Words{"--export=mesh"}, "--calibration");
}

TEST_F(UserFiles, ThatOnlyLeftOutAreMadeByTheNextBatch) {
  const Words previews = batch_ + Words{"--only=preview"};
  ASSERT_THAT(Facet(previews), Exits(0, ""));
  const auto first = Contents("out/a");
  ASSERT_THAT(Facet(previews), Exits(0, ""));
  EXPECT_TRUE(Contents("out/a") == first);  // A second solve would have other timings.
  ASSERT_THAT(Facet(previews + Words{"--preview-scale=99"}), Exits(0, ""));
  EXPECT_TRUE(Contents("out/a").at("preview.png") != first.at("preview.png"));
  ASSERT_THAT(Facet(batch_), Exits(0, ""));
  EXPECT_TRUE(fs::exists("out/a/disparity.pfm"));
}

TEST_F(UserFiles, WithoutLabelsGetAPreviewWithOutlinesAtAnotherScale) {
  const Words scale = {"--preview-scale=99"};
  ASSERT_THAT(Facet(batch_ + scale), Exits(0, ""));
  const std::string expected = Contents("out/a").at("preview.png");
  const Words unlabelled = batch_ + Words{"--only=preview,disparity.pfm"};
  ASSERT_THAT(Facet(unlabelled), Exits(0, ""));
  ASSERT_TRUE(Contents("out/a").at("preview.png") != expected);
  ASSERT_THAT(Facet(unlabelled + scale), Exits(0, ""));
  EXPECT_TRUE(Contents("out/a").at("preview.png") == expected);
}

TEST_F(UserFiles, AreToldFromAResultThatHasNoList) {
  ASSERT_THAT(Facet(solve_ + all_files_), Exits(0, ""));
  Unlist("out");
  ASSERT_THAT(Facet({"flow", "l.png", "r.png", "-o", "out"}), Exits(0, ""));
  EXPECT_THAT(
      Contents("out"),
      ElementsAre(Key(".facet-files"), Key("confidence.png"), Key("flow.flo"), Key("labels.npy"),
                  Key("labels.png"), Key("objects.png"), Key("occlusion.png"), Key("overlay.png"),
                  Key("preview.png"), Key("regions.json")));

  // Real files of the right size, but from other runs.
  ASSERT_THAT(Facet(solve_ + all_files_ + Words{"--regions=2", "-o", "other"}), Exits(0, ""));
  ASSERT_THAT(Facet(solve_ + Words{"-o", "old"}), Exits(0, ""));
  Unlist("old");
  const Words mine = {"depth.pfm", "cloud.ply", "report.html", "disparity.npy"};
  for (const std::string& name : mine) fs::copy("other/" + name, "old");
  ASSERT_THAT(Facet(solve_ + Words{"-o", "old"}), Exits(0, ""));
  for (const std::string& name : mine) EXPECT_TRUE(fs::exists("old/" + name)) << name;
}

TEST_F(UserFiles, AreNotReachedThroughAForgedList) {
  ASSERT_THAT(Facet(solve_), Exits(0, ""));
  fs::copy("out/labels.npy", ".");
  const std::string list = Ok(ReadFile("out/.facet-files"));
  Save("out/.facet-files", list + std::regex_replace(list, std::regex(" "), " ../"));
  ASSERT_THAT(Facet(solve_), Exits(0, ""));
  EXPECT_TRUE(fs::exists("labels.npy"));
}

TEST_F(UserFiles, ThatAreInputsAreNeverReplacedHoweverTheyAreNamed) {
  ASSERT_THAT(Facet(solve_), Exits(0, ""));
  fs::create_symlink("out/disparity.pfm", "soft");
  fs::create_hard_link("out/disparity.pfm", "hard");
  fs::create_directory_symlink("out", "alias");
  for (const char* path : {"out/disparity.pfm", "soft", "hard", "out/../alias/disparity.pfm"}) {
    ExpectRefusal(solve_ + Words{"--initial", path}, std::string("replace the input ") + path);
  }
  for (const char* output : {"out", "alias", "new/../out"}) {
    ExpectRefusal(solve_ + Words{"--mask=out/labels.png", "-o", output}, "replace the input");
  }
  ASSERT_THAT(Facet(clip_), Exits(0, ""));
  ExpectRefusal(clip_ + Words{"--mask=out/000001/labels.png"}, "replace the input");
}

TEST_F(UserFiles, ThatAnotherRowReadsAreNeitherDeletedNorReplaced) {
  ASSERT_THAT(Facet(batch_ + Words{"--export=kitti"}), Exits(0, ""));
  dir_.Write("list.csv", "disparity,l.png,r.png,a\nflow,l.png,out/a/disparity_kitti.png,b\n");
  EXPECT_THAT(Facet(batch_ + Words{"--jobs=1"}), Exits(0, "2 solved"));

  dir_.Write("list.csv", "disparity,l.png,r.png,a\nflow,l.png,out/a/preview.png,b\n");
  const auto before = Contents("out/a");
  const Outcome outcome = Facet(batch_ + Words{"--regions=1"});
  EXPECT_THAT(outcome, Exits(2, "1 solved, 0 already done, 1 failed"));
  EXPECT_THAT(outcome.err, HasSubstr("line 1 (a): writing out/a/preview.png would replace"));
  EXPECT_TRUE(Contents("out/a") == before);
}

TEST_F(UserFiles, IncludeTheImagesOfTheDemo) {
  for (int run = 0; run < 2; ++run) ASSERT_THAT(Facet({"demo", "-o", "out"}), Exits(0, ""));
  ASSERT_THAT(Facet(solve_ + Words{"-o", "out/flow"}), Exits(0, ""));
  EXPECT_TRUE(fs::exists("out/flow/frame1.png") && fs::exists("out/flow/truth.flo"));
  EXPECT_FALSE(fs::exists("out/flow/flow.flo"));
}

TEST_F(UserFiles, IncludeResultsInFoldersThatOnlyLookLikeSteps) {
  for (const bool marked : {true, false}) {
    fs::remove_all("out");
    ASSERT_THAT(Facet(long_clip_), Exits(0, ""));
    if (!marked) {  // As version 0.1 left them.
      for (const auto& [name, bytes] : Contents("out")) {
        if (name.ends_with(".facet-files")) Save("out/" + name, bytes.substr(bytes.find('\n') + 1));
      }
    }
    fs::rename("out/000004", "out/20240115");
    fs::remove_all("elsewhere");
    fs::rename("out/000002", "elsewhere");
    fs::create_directory_symlink("../elsewhere", "out/000002");
    fs::create_directory("out/000777");
    dir_.Write("list.csv", "disparity,l.png,r.png,000121\n");
    ASSERT_THAT(Facet(batch_), Exits(0, ""));
    ASSERT_THAT(Facet(solve_ + Words{"-o", "out/000005"}), Exits(0, ""));
    const Words mine = {"out/20240115", "out/000002", "out/000121", "out/000005", "out/000777"};
    std::map<std::string, std::map<std::string, std::string>> before;
    for (const std::string& dir : mine) before[dir] = Contents(dir);

    for (const Words& run : {clip_, solve_}) {
      ASSERT_THAT(Facet(run), Exits(0, ""));
      EXPECT_FALSE(fs::exists("out/000003"));
      for (const std::string& dir : mine) EXPECT_TRUE(Contents(dir) == before[dir]) << dir;
    }
    ExpectRefusal(long_clip_, "out/000002 is in the way, and is a link");
    fs::remove("out/000002");
    ExpectRefusal(long_clip_ + Words{"l.png"}, "out/000005 is in the way, and holds a result");
  }
}

TEST_F(UserFiles, AreNotReachedThroughALinkedSubfolder) {
  ASSERT_THAT(Facet(solve_ + Words{"--both"}), Exits(0, ""));
  fs::rename("out/reverse", "kept");
  fs::create_directory_symlink("../kept", "out/reverse");
  const auto before = Contents("kept");
  ExpectRefusal(solve_ + Words{"--both"}, "out/reverse is in the way, and is a link");
  ASSERT_THAT(Facet(solve_), Exits(0, ""));
  EXPECT_TRUE(Contents("kept") == before);
}

using Writers = UserFiles;

TEST_F(Writers, ReplaceAnEarlierRunWhole) {
  for (const char* frame : {"0.png", "1.png", "2.png"}) {
    Save(fs::path("left") / frame, Ok(ReadFile("l.png")));
    Save(fs::path("right") / frame, Ok(ReadFile("r.png")));
  }
  const Words stereo = {"disparity", "left", "right", "--calibration=calib.txt", "-o", "out"};
  dir_.Write("list.csv", "disparity,l.png,r.png,000001\ndisparity,l.png,r.png,000000\n");
  for (const Words& run : {stereo, solve_ + all_files_, long_clip_, clip_, stereo, batch_}) {
    fs::remove_all("fresh");
    ASSERT_THAT(Facet(run), Exits(0, ""));
    ASSERT_THAT(Facet(run + Words{"-o", "fresh"}), Exits(0, ""));
    EXPECT_EQ(NamesIn("out"), NamesIn("fresh"));
    EXPECT_EQ(std::ranges::count(ReadPlainFile("out/trajectory.txt"), '\n'), run == stereo ? 3 : 0);
  }
}

// A kill may come after any change to the folder, so each state on the way must be sound.
TEST_F(Writers, NeverShowAResultWithoutItsFieldOrItsList) {
  const auto replay = [](const fs::path& dir, const Words& run) {
    std::set<std::string> names = NamesIn(dir);
    const int watch = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    inotify_add_watch(watch, dir.c_str(), IN_MOVE | IN_CREATE | IN_DELETE);
    EXPECT_THAT(Facet(run), Exits(0, ""));
    alignas(inotify_event) char events[1 << 16];
    const ssize_t size = read(watch, events, sizeof(events));
    close(watch);
    EXPECT_GT(size, 0);
    for (ssize_t at = 0; at < size;) {
      const auto* event = reinterpret_cast<const inotify_event*>(events + at);
      at += static_cast<ssize_t>(sizeof(inotify_event) + event->len);
      if (event->len == 0 || (event->mask & IN_ISDIR) != 0) continue;
      names.erase(event->name);
      if ((event->mask & (IN_MOVED_TO | IN_CREATE)) != 0) names.insert(event->name);
      EXPECT_TRUE(names.empty() || names.contains(".facet-files")) << event->name;
      if (!names.contains("regions.json")) continue;
      EXPECT_TRUE(names.contains("flow.flo") || names.contains("disparity.pfm")) << event->name;
      EXPECT_TRUE(names.contains("preview.png")) << event->name;
    }
  };
  ASSERT_THAT(Facet(clip_), Exits(0, ""));
  replay("out/000001", solve_);
  replay("out", {"flow", "l.png", "r.png", "-o", "out"});
  replay("out", clip_);
  ASSERT_THAT(Facet(batch_), Exits(0, ""));
  replay("out/a", batch_ + Words{"--preview-scale=99"});
}

class LongClips : public UserFiles {
 protected:
  // Its last step is by far the fastest, so all others are painted again.
  static Words Frames(int count) {
    Words frames(count - 1, "l.png");
    frames.emplace_back("r.png");
    return frames;
  }

  static void ExpectAnOrderlyEnd() {
    EXPECT_TRUE(fs::exists("out/overlay.mp4"));
    EXPECT_FALSE(fs::exists("out/000900"));
    for (const fs::path& path : fs::directory_iterator("out")) {
      EXPECT_TRUE(!fs::is_directory(path) || FileList::Read(path).IsWhole(path)) << path;
    }
  }
};

TEST_F(LongClips, EndAtAHangupAsAtCtrlC) {
  Process process(Words{"facet", "flow", "--export=video", "-o", "out"} + Frames(1000),
                  {.terminal = true});
  process.Await("step 3 of");
  for (int i = 0; i < 2; ++i) process.Signal(SIGHUP);  // From the terminal, and from the shell.
  EXPECT_THAT(process.Wait(), Exits(130, "interrupted"));
  ExpectAnOrderlyEnd();
}

TEST_F(LongClips, EndAtAClosedPipeAsAtCtrlC) {
  dir_.Write("blank.png", EncodePng(Raster<uint8_t>(96, 72, 9)));  // Each step has a warning.
  for (const std::string output : {"--json 2>/dev/null", "2>&1 >/dev/null"}) {
    fs::remove_all("out");
    const std::string line = "{ timeout 100 " FACET_BIN_DIR
                             "/facet flow $(yes blank.png | head -1000) "
                             "--export=video -o out " +
                             output + "; echo $? >status; } | head -1 >line";
    // NOLINTNEXTLINE(cert-env33-c): the command is the test's own.
    ASSERT_EQ(std::system(line.c_str()), 0);
    EXPECT_EQ(ReadPlainFile("status"), "130\n");
    ExpectAnOrderlyEnd();
  }
}

TEST_F(LongClips, LetAReaderTakeTheirSteps) {
  constexpr int kSteps = 20;
  Process process(Words{"facet", "flow", "--report", "-o", "out"} + Frames(kSteps + 1));
  fs::create_directory("taken");
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  for (int step = 0; step < kSteps && std::chrono::steady_clock::now() < deadline; usleep(200)) {
    std::error_code missing;
    fs::rename("out/" + StepName(step), "taken/" + StepName(step), missing);
    step += missing ? 0 : 1;
  }
  EXPECT_THAT(process.Wait(), Exits(0, "20 steps"));
  EXPECT_THAT(NamesIn("out"), ElementsAre(".facet-files", "tracks.csv"));
  EXPECT_TRUE(FileList::Read("taken/000000").IsWhole("taken/000000"));
  for (const fs::path& step : fs::directory_iterator("taken"))
    EXPECT_EQ(NamesIn(step), NamesIn("taken/000000")) << step;
}

TEST_F(Writers, TakeTurnsAndAKilledOneHoldsNobodyUp) {
  Save("small/l.png", Ok(ReadFile("l.png")));
  LongSolve();
  Process first(
      Words{"facet"} + batch_ + Words{"--preset=paper", "--iterations=10000", "--sigma=1.0001"},
      {.terminal = true});
  first.Await("0 of 1 pairs");
  const Words pair = {"flow", "small/l.png", "small/l.png", "-o", "out"};
  for (const Words& run :
       {batch_ + Words{"--scale=0.5"}, pair, clip_, Words{"demo", "-o", "out"}}) {
    EXPECT_THAT(Facet(run), Exits(2, "another run of facet is writing to out"));
  }
  first.Signal(SIGKILL);
  first.Wait();
  EXPECT_THAT(Facet(pair), Exits(0, ""));
}

TEST_F(Writers, ClearTheStagesOfKilledOnes) {
  ASSERT_THAT(Facet(batch_), Exits(0, ""));
  const Words stages = {"out/.facet-Ab12Cd", "out/a/.facet-Ab12Cd", "out/000002/.facet-Ab12Cd"};
  ASSERT_THAT(Facet(clip_), Exits(0, ""));
  for (const std::string& stage : stages) Save(stage + "/new-labels.npy");
  Save("out/.facet-backup/labels.npy");
  ASSERT_THAT(Facet(batch_), Exits(0, "1 already done"));
  ASSERT_THAT(Facet(clip_), Exits(0, ""));
  for (const std::string& stage : stages) EXPECT_FALSE(fs::exists(stage)) << stage;
  EXPECT_TRUE(fs::exists("out/.facet-backup/labels.npy"));
}

TEST_F(Writers, LeaveNoRecordOfABatchWhoseResultTheyReplaced) {
  for (const bool listed : {true, false}) {
    ASSERT_THAT(Facet(batch_), Exits(0, ""));
    if (!listed) Unlist("out/a");
    ASSERT_THAT(Facet(solve_ + Words{"--scale=0.5", "-o", "out/a"}), Exits(0, ""));
    EXPECT_FALSE(fs::exists("out/a/.facet-batch"));
    EXPECT_THAT(Facet(batch_), Exits(0, "1 solved"));
  }
}

}  // namespace
}  // namespace facet::test
