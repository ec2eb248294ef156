// The command on a list of frames, a folder or a video.

#include <tiffio.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iostream>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/eval/synthetic/world.h"
#include "core/io/file.h"
#include "core/output/file_list.h"
#include "core/output/preview.h"
#include "facet/client.h"
#include "nlohmann/json.hpp"
#include "tests/e2e/programs.h"
#include "tests/support/sanitizer.h"

namespace facet::test {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::Pointwise;

Words NamesIn(const fs::path& dir) {
  Words names;
  for (const auto& entry : fs::directory_iterator(dir)) names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

Words StepsIn(const fs::path& dir) {
  Words names = NamesIn(dir);
  std::erase_if(names,
                [](const auto& name) { return name == "tracks.csv" || name == ".facet-files"; });
  return names;
}

// Checks tracks.csv against the steps that were written, and returns its number of rows.
int CheckedTrackRows(const fs::path& dir) {
  EXPECT_TRUE(fs::exists(dir / "tracks.csv"));
  std::istringstream csv(ReadPlainFile(dir / "tracks.csv"));  // It may be empty.
  int rows = 0;
  std::string line;
  for (const std::string& step : StepsIn(dir)) {
    const auto json = nlohmann::json::parse(Ok(ReadFile(dir / step / "regions.json")));
    for (const auto& object : json.value("objects", nlohmann::json::array())) {
      std::getline(csv, line);
      const auto row = nlohmann::json::parse("[" + line + "]");
      const auto& box = object.at("box");
      EXPECT_GE(row.at(1), 1);
      EXPECT_EQ(row, nlohmann::json({std::stoi(step) + 1, object.at("track_id"),
                                     box.value("x", 0) + 1, box.value("y", 0) + 1, box.at("width"),
                                     box.at("height"), row.at(6), -1, -1, -1}));
      ++rows;
    }
  }
  EXPECT_FALSE(std::getline(csv, line)) << line;
  return rows;
}

class Clips : public Programs {
 protected:
  void SetUp() override {
    Programs::SetUp();
    for (int time = 0; time < 5; ++time) {
      dir_.Write("f" + std::to_string(time) + ".png",
                 EncodePng(RenderFlow(DemoScene(96, 72), time).first));
    }
  }

  const Words flow_ = {"flow", "f0.png", "f1.png", "f2.png"};
};

TEST_F(Clips, EachStepGetsAFolderWithTheSameBytesEmbeddedOrRemote) {
  Raster<uint8_t> mask(96, 72, 255);
  mask(5, 5) = 0;
  dir_.Write("mask.png", EncodePng(mask));
  const Words arguments = flow_ + Words{"--mask", "mask.png", "f3.png", "--export=npy", "--report"};
  const Outcome outcome = Facet(arguments + Words{"-o", "out", "--json"});
  ASSERT_THAT(outcome, Exits(0, "3 steps of 96x72"));
  EXPECT_EQ(std::ranges::count(outcome.out, '\n'), 3);
  const ServerProcess server;
  ASSERT_THAT(Facet(arguments + Words{"-o", "remote", "--server", server.address}), Exits(0, ""));

  ASSERT_THAT(StepsIn("out"), ElementsAre("000000", "000001", "000002"));
  for (const fs::path step : StepsIn("out")) {
    ExpectSameRasters("out" / step, "remote" / step, "flow.flo");
    EXPECT_TRUE(fs::exists("out" / step / "flow.npy") && fs::exists("out" / step / "report.html"));
    const Field field = Ok(LoadField("out" / step / "flow.flo"));
    EXPECT_FALSE(std::isfinite(field[0](5, 5)));
    const Field truth = RenderFlow(DemoScene(96, 72), std::stoi(step)).truth;
    EXPECT_NEAR(field[0](48, 10), truth[0](48, 10), 0.3);
    const auto json = nlohmann::json::parse(Ok(ReadFile("out" / step / "regions.json")));
    for (const auto& region : json["regions"]) EXPECT_TRUE(region.contains("track_id"));
  }
}

TEST_F(Clips, AllPreviewsShareTheScaleOfTheFastestStep) {
  const Words clip = {"flow", "f0.png", "f1.png", "f4.png", "-o", "out"};
  for (const std::optional<float> fixed : {std::optional<float>(), std::optional(2.0F)}) {
    ASSERT_THAT(Facet(clip + (fixed ? Words{"--preview-scale=2"} : Words{})), Exits(0, ""));
    const Field slow = Ok(LoadField("out/000000/flow.flo"));
    const ColorScale fast = AutomaticScale(Ok(LoadField("out/000001/flow.flo")));
    ASSERT_GT(fast.high, 1.5 * AutomaticScale(slow).high);

    // The last pixel is never on an outline.
    const Rgb expected = RenderPreview(slow, {}, ColorScale{0, fixed.value_or(fast.high)})(95, 71);
    const Image preview = Ok(LoadImage("out/000000/preview.png"));
    EXPECT_EQ(std::lround(255 * preview.channels[0](95, 71)), expected.red);
    EXPECT_EQ(std::lround(255 * preview.channels[1](95, 71)), expected.green);
    EXPECT_EQ(std::lround(255 * preview.channels[2](95, 71)), expected.blue);
  }
}

TEST_F(Clips, ABadFrameIsNamedAndNothingOfAnEarlierRunPassesForThisOne) {
  ASSERT_THAT(Facet({"flow", "f0.png", "f1.png", "-o", "out"}), Exits(0, ""));
  ASSERT_THAT(Facet(flow_ + Words{"f3.png", "f4.png", "-o", "out"}), Exits(0, ""));
  dir_.Write("out/000003/notes.txt", "mine");
  dir_.Write("small.png", EncodePng(Raster<uint8_t>(9, 7)));

  // A run that gets nowhere deletes nothing.
  EXPECT_THAT(Facet(flow_ + Words{"missing.png", "-o", "out"}), Exits(2, "missing.png"));
  EXPECT_THAT(StepsIn("out"), ElementsAre("000000", "000001", "000002", "000003"));

  const Outcome outcome = Facet(flow_ + Words{"small.png", "-o", "out"});
  EXPECT_THAT(outcome, Exits(2, "small.png is 9x7 but f0.png is 96x72"));
  EXPECT_THAT(outcome.err, HasSubstr("2 of 3 steps"));
  EXPECT_THAT(StepsIn("out"), ElementsAre("000000", "000001", "000003"));
  EXPECT_THAT(NamesIn("out/000003"), ElementsAre("notes.txt"));
}

TEST_F(Clips, FlagsForAPairAreErrors) {
  for (const char* flag : {"--both", "--reverse"})
    EXPECT_THAT(Facet(flow_ + Words{flag, "-o", "out"}), Exits(2, flag));
  EXPECT_THAT(Facet(flow_ + Words{"--initial", "f0.png", "-o", "out"}),
              Exits(2, "f0.png is no folder"));
  EXPECT_FALSE(fs::exists("out"));
}

TEST_F(Clips, OneBarCoversTheClipAndAnInterruptLeavesWholeSteps) {
  Words words = {"facet", "flow", "-o", "out"};
  for (int i = 0; i < 500; ++i) words.insert(words.end(), {"f0.png", "f1.png"});
  Process process(words, {.terminal = true});
  process.Await("step 3 of 999");
  process.Signal(SIGINT);
  EXPECT_THAT(process.Wait(), Exits(130, "interrupted"));
  EXPECT_GE(StepsIn("out").size(), 2);
  for (const fs::path step : StepsIn("out"))
    EXPECT_EQ(NamesIn("out" / step), NamesIn("out/000000"));
  EXPECT_GT(CheckedTrackRows("out"), 0);
  ASSERT_THAT(Facet({"flow", "f0.png", "f0.png", "f0.png", "-o", "out"}), Exits(0, "no tracks"));
  EXPECT_EQ(CheckedTrackRows("out"), 0);
}

// The flow files of all steps.
Words FlowsIn(const fs::path& dir) {
  Words flows;
  for (const std::string& step : StepsIn(dir)) {
    if (fs::is_directory(dir / step))
      flows.push_back(Checksum(Ok(ReadFile(dir / step / "flow.flo"))));
  }
  return flows;
}

Words FlowsOf(const Words& arguments) {
  EXPECT_THAT(Facet(Words{"flow", "--preset=fast", "-o", "flows"} + arguments), Exits(0, "step"));
  return FlowsIn("flows");
}

// Those of the steps that have one.
std::vector<double> TimesIn(const fs::path& dir) {
  std::vector<double> times;
  for (const std::string& step : StepsIn(dir)) {
    if (!fs::is_directory(dir / step)) continue;
    const auto json = nlohmann::json::parse(Ok(ReadFile(dir / step / "regions.json")));
    if (json.contains("time")) times.push_back(json["time"]);
  }
  return times;
}

std::vector<double> TimesOf(const Words& arguments) {
  FlowsOf(arguments);
  return TimesIn("flows");
}

auto AreTimes(const std::vector<double>& times) { return Pointwise(DoubleNear(1e-6), times); }

TEST_F(Clips, AFolderGoesInNaturalOrder) {
  fs::create_directories("clip/sub.png");
  for (const auto& [from, to] : {std::pair("f0.png", "clip/f9.png"),
                                 {"f1.png", "clip/f10.PNG"},
                                 {"f2.png", "clip/f011.png"},
                                 {"f3.png", "clip/.f1.png"},
                                 {"f4.png", "clip/f1.txt"}}) {
    fs::copy(from, to);
  }
  EXPECT_EQ(FlowsOf({"clip"}), FlowsOf({"f0.png", "f1.png", "f2.png"}));
  EXPECT_THAT(Facet({"flow", "clip/sub.png", "-o", "out"}), Exits(2, "holds no images"));
}

TEST_F(Clips, AShellsOrderIsMendedAndAnyOtherStays) {
  fs::copy("f0.png", "g1.png");
  fs::copy("f1.png", "g2.png");
  fs::copy("f2.png", "g10.png");
  const Words forward = FlowsOf({"f0.png", "f1.png", "f2.png"});
  for (const Words& shell :
       {Words{"g1.png", "g10.png", "g2.png"}, {"g10.png", "g1.png", "g2.png"}}) {
    EXPECT_THAT(Facet(Words{"flow", "--preset=fast", "-o", "out"} + shell),
                Exits(0, "FRAME_ORDER"));
    EXPECT_EQ(FlowsIn("out"), forward);
  }
  EXPECT_EQ(FlowsOf({"g10.png", "g2.png", "g1.png"}), FlowsOf({"f2.png", "f1.png", "f0.png"}));
  EXPECT_EQ(FlowsOf({"g2.png", "g10.png", "g1.png"}), FlowsOf({"f1.png", "f2.png", "f0.png"}));
}

TEST_F(Clips, TimesComeFromAFileOrARateAndCountTheWholeClip) {
  const Words clip = {"f0.png", "f1.png", "f2.png", "f3.png", "f4.png", "--frames=1:"};
  EXPECT_THAT(TimesOf(clip), IsEmpty());
  EXPECT_THAT(TimesOf(clip + Words{"--fps=4"}), AreTimes({0.25, 0.5, 0.75}));
  dir_.Write("times.txt", "\xEF\xBB\xBF# seconds\r\n0\r\n1.5e-1\r\n0.2\r\n0.5\r\n0.6\r\n\r\n");
  EXPECT_THAT(TimesOf(clip + Words{"--times=times.txt"}), AreTimes({0.15, 0.2, 0.5}));
  dir_.Write("times.txt",
             "2011-09-26 23:59:59.800000000\n2011-09-26 23:59:59.950000000\n"
             "2011-09-27 00:00:00.050000000\n2011-09-27T02:00:00.25+02:00\n2011-09-27 00:00:01");
  EXPECT_THAT(TimesOf(clip + Words{"--times=times.txt"}),
              AreTimes({1317081599.95, 1317081600.05, 1317081600.25}));
  for (const char* zeros : {"", "000"}) {
    std::string text;
    for (const char* end : {"000", "250", "500", "750", "875"})
      absl::StrAppend(&text, "1403636579", end, zeros, "\n");
    dir_.Write("times.txt", text);
    EXPECT_THAT(TimesOf(clip + Words{"--times=times.txt"}),
                AreTimes({1403636579.25, 1403636579.5, 1403636579.75}));
  }
}

TEST_F(Clips, BadTimesAreRefusedBeforeSolving) {
  const Words flow = flow_ + Words{"--times=times.txt", "-o", "out"};
  for (const auto& [text, message] : {std::pair("0\n1\n1\n", "has 1 in line 3, which is not after"),
                                      {"0\n1,5\n2\n", "has \"1,5\" in line 2"},
                                      {"0\nnan\n2\n", "has \"nan\" in line 2"},
                                      {"# none\n", "holds no times"},
                                      {"0\n1\n", "has 2 times, but the list of frames has 3"},
                                      {"0\n1\n2\n3\n", "has 4 times"}}) {
    dir_.Write("times.txt", text);
    EXPECT_THAT(Facet(flow), Exits(2, message));
  }
  EXPECT_THAT(Facet(flow + Words{"--fps=2"}), Exits(2, "give only one"));
  EXPECT_THAT(Facet(solve_ + Words{"--times=times.txt"}), Exits(2, "is for a clip"));
  EXPECT_FALSE(fs::exists("out"));
}

TEST_F(Clips, NamesThatAreTimesGiveTheOrderAndTheTimes) {
  fs::create_directory("clip");
  fs::copy("f0.png", "clip/7.25.png");
  fs::copy("f1.png", "clip/7.5.png");
  fs::copy("f2.png", "clip/10.0.png");
  EXPECT_EQ(FlowsOf({"clip"}), FlowsOf({"f0.png", "f1.png", "f2.png"}));
  EXPECT_THAT(TimesOf({"clip"}), AreTimes({7.25, 7.5}));
  EXPECT_THAT(TimesOf({"clip", "--fps=10"}), AreTimes({0, 0.1}));
  EXPECT_THAT(TimesOf({"clip/10.0.png", "clip/7.5.png", "clip/7.25.png"}), IsEmpty());
  fs::copy("f3.png", "clip/7.50.png");
  EXPECT_THAT(Facet({"flow", "clip", "-o", "out"}), Exits(2, "clip/7.50.png are the same time"));
}

// Two views of a texture that slides by 3 pixels a frame, 5 apart. Views of two frames that differ
// would be 2 or 8 apart.
void WriteViews(int frame, const fs::path& left, const fs::path& right) {
  static const Image texture = RenderStereo({240, 72, {{.disparity = {0}}}}).first;
  for (const auto& [path, shift] : {std::pair(left, 3 * frame), {right, 3 * frame + 5}}) {
    Raster<uint8_t> view(96, 72);
    for (int y = 0; y < 72; ++y) {
      for (int x = 0; x < 96; ++x)
        view(x, y) = static_cast<uint8_t>(255 * texture.channels[0](x + shift, y));
    }
    fs::create_directories(path.parent_path());
    std::ofstream(path) << EncodePng(view);
  }
}

void ExpectPaired(const fs::path& dir) {
  for (const std::string& step : StepsIn(dir))
    EXPECT_NEAR(Ok(LoadField(dir / step / "disparity.pfm"))[0](48, 36), 5, 0.5) << step;
}

TEST_F(Clips, TwoFoldersArePairedByName) {
  const auto name = [](int frame) { return absl::StrCat("1900000000", frame, "00000000.png"); };
  for (int frame = 0; frame < 7; ++frame)
    WriteViews(frame, "left/" + name(frame), "right/" + name(frame));
  fs::remove("left/" + name(1));
  fs::remove("right/" + name(4));
  const Words stereo = {"disparity", "left", "right", "--max-disparity=12", "-o", "out"};
  const Outcome outcome = Facet(stereo);
  EXPECT_THAT(outcome, Exits(0, "right/" + name(1) + " has no partner of its name in left"));
  EXPECT_THAT(outcome, Exits(0, "left/" + name(4) + " has no partner of its name in right"));
  ExpectPaired("out");
  EXPECT_THAT(TimesIn("out"),
              AreTimes({1.9e9, 1.9e9 + 0.2, 1.9e9 + 0.3, 1.9e9 + 0.5, 1.9e9 + 0.6}));
  ASSERT_THAT(Facet(stereo + Words{"--fps=1", "--frames=2:"}), Exits(0, "4 steps"));
  EXPECT_THAT(TimesIn("out"), AreTimes({2, 3, 5, 6}));
}

TEST_F(Clips, TwoFoldersOfOtherNamesArePairedInOrder) {
  for (int frame = 0; frame < 3; ++frame)
    WriteViews(frame, absl::StrCat("left/l", frame, ".png"),
               absl::StrCat("right/r", frame, ".png"));
  const Words stereo = {"disparity", "left", "right", "--max-disparity=12", "-o", "out"};
  ASSERT_THAT(Facet(stereo), Exits(0, "3 steps"));
  ExpectPaired("out");
  fs::remove("right/r1.png");
  for (const char* frames : {"--frames=:", "--frames=-2:"})
    EXPECT_THAT(Facet(stereo + Words{frames}), Exits(2, "right has 2 frames, but left has 3"));
}

// Writes grey pages, compressed, in tiles or strips, with a thumbnail after the first.
void WriteStack(const char* path, const char* mode, bool tiled) {
  TIFF* tiff = TIFFOpen(path, mode);
  for (const int frame : {0, -1, 1, 2}) {
    const Image image = Ok(LoadImage(absl::StrCat("f", std::abs(frame), ".png")));
    Raster<uint16_t> page(96, 80);
    for (int y = 0; y < 72; ++y) {
      for (int x = 0; x < 96; ++x)
        page(x, y) = static_cast<uint16_t>(65535 * image.channels[0](x, y));
    }
    TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, frame < 0 ? FILETYPE_REDUCEDIMAGE : FILETYPE_PAGE);
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, 96);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, 72);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 16);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_LZW);
    TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
    if (tiled) {
      TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 96);
      TIFFSetField(tiff, TIFFTAG_TILELENGTH, 80);
      TIFFWriteTile(tiff, page.data(), 0, 0, 0, 0);
    } else {
      TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 10);
      for (int y = 0; y < 72; ++y) TIFFWriteScanline(tiff, page.row(y), y, 0);
    }
    TIFFWriteDirectory(tiff);
  }
  TIFFClose(tiff);
}

TEST_F(Clips, ATiffOfManyPagesIsOne) {
  for (const auto& [mode, tiled] : {std::pair("wb", false), {"w8", true}}) {
    WriteStack("stack.tif", mode, tiled);
    ASSERT_THAT(Facet({"flow", "stack.tif", "-o", "out"}), Exits(0, "2 steps of 96x72"));
    EXPECT_NEAR(Ok(LoadField("out/000001/flow.flo"))[0](48, 10),
                RenderFlow(DemoScene(96, 72), 1).truth[0](48, 10), 0.3);
  }
  EXPECT_THAT(Facet({"flow", "stack.tif", "f1.png", "-o", "out"}), Exits(0, "has 3 pages"));
  fs::resize_file("stack.tif", fs::file_size("stack.tif") * 9 / 10);
  EXPECT_THAT(Facet({"flow", "stack.tif", "-o", "out"}), Exits(2, "cut off or damaged at frame 2"));
}

TEST_F(Clips, FramesIsASliceAsInPython) {
  const Words all = {"f0.png", "f1.png", "f2.png", "f3.png", "f4.png", "--frames"};
  EXPECT_EQ(FlowsOf(all + Words{"::2"}), FlowsOf({"f0.png", "f2.png", "f4.png"}));
  const Words middle = FlowsOf({"f1.png", "f2.png", "f3.png"});
  for (const char* range : {"1:4", "-4:-1"}) EXPECT_EQ(FlowsOf(all + Words{range}), middle);
  const Words flow = Words{"flow", "-o", "out"} + all;
  for (const char* range : {"3", "::0", "::-1", "a:", "1:2:3:4"})
    EXPECT_THAT(Facet(flow + Words{range}), Exits(2, "must be START:END"));
  for (const char* range : {"4:", "9:", "3:1"})
    EXPECT_THAT(Facet(flow + Words{range}), Exits(2, "which has 5 frames"));
  EXPECT_FALSE(fs::exists("out"));
}

class Videos : public Clips {
 protected:
  static void Shell(const std::string& command) {
    // NOLINTNEXTLINE(cert-env33-c): the commands are the test's own.
    if (std::system(command.c_str()) != 0) throw std::runtime_error(command);
  }

  static void Ffmpeg(const std::string& arguments) {
    Shell("ffmpeg -nostdin -loglevel error " + arguments);
  }

  static std::string Probe(const std::string& entries, const std::string& file) {
    Shell("ffprobe -v error -of csv=p=0 -show_entries stream=" + entries + " " + file + " >probe");
    return Ok(ReadFile("probe"));
  }

  // The five frames as clip.avi, whose header states this many.
  void WriteClipThatStates(int32_t frames) const {
    constexpr size_t kLengthAt = 40;  // In the chunk of the stream's header.
    Ffmpeg("-y -i f%d.png -c:v png clip.avi");
    std::string bytes = Ok(ReadFile("clip.avi"));
    std::memcpy(&bytes.at(bytes.find("strh") + kLengthAt), &frames, sizeof(frames));
    dir_.Write("clip.avi", bytes);
  }

  static Words ChildrenOf(const Process& process) {
    const std::string pid = std::to_string(process.pid());
    Words children;
    std::ifstream list("/proc/" + pid + "/task/" + pid + "/children");
    for (std::string child; list >> child;) children.push_back(child);
    return children;
  }
};

TEST_F(Videos, EachFrameComesOnceWhateverItsTimeAndTheFilesName) {
  Ffmpeg("-i f%d.png -vf 'setpts=N*N*N' -fps_mode passthrough -c:v png clip.mkv");
  fs::copy("clip.mkv", "-i.mp4");
  fs::copy("clip.mkv", "concat:a|b");
  EXPECT_EQ(FlowsOf({"--", "-i.mp4"}), FlowsOf({"f0.png", "f1.png", "f2.png", "f3.png", "f4.png"}));
  EXPECT_EQ(FlowsOf({"concat:a|b", "--frames=-4::2"}), FlowsOf({"f1.png", "f3.png", "--frames=:"}));
}

TEST_F(Videos, FramesAreUprightAndKeepTheirDepth) {
  // All of the picture is in the low 8 bits of 16.
  Ffmpeg("-i f%d.png -vf 'format=gray16le,lut=c0=val/256,transpose=clock' -c:v png lying.mov");
  // FFmpeg 5 and 7 have no flag in common that sets the track's matrix to a quarter turn.
  std::string clip = Ok(ReadFile("lying.mov"));
  const size_t matrix = clip.rfind("tkhd") + 44;
  clip[matrix + 1] = clip[matrix + 17] = 0;
  clip[matrix + 4] = clip[matrix + 5] = '\xff';
  clip[matrix + 13] = 1;
  std::ofstream("clip.mov") << clip;
  ASSERT_THAT(Facet({"flow", "clip.mov", "--frames=:2", "-o", "out"}), Exits(0, "1 step of 96x72"));
  EXPECT_NEAR(Ok(LoadField("out/000000/flow.flo"))[0](48, 10),
              RenderFlow(DemoScene(96, 72), 0).truth[0](48, 10), 0.15);
}

TEST_F(Videos, TheOverlayVideoHasEvenSidesAndTheClipsRate) {
  Ffmpeg("-framerate 30000/1001 -i f%d.png -vf crop=95:71 -c:v png clip.mov");
  const Words flow = {"flow", "clip.mov", "--frames=::2", "-o", "out"};
  const Words video = flow + Words{"--export=video", "--only=overlay.mp4"};
  ASSERT_THAT(Facet(video), Exits(0, "2 steps of 95x71"));
  EXPECT_EQ(Probe("codec_name,width,height,pix_fmt,r_frame_rate,nb_frames", "out/overlay.mp4"),
            "h264,96,72,yuv420p,15000/1001,2\n");

  EXPECT_THAT(Facet({"flow", "out/overlay.mp4", "--export=video", "-o", "out"}),
              Exits(2, "would replace the input"));
  ASSERT_THAT(Facet(flow), Exits(0, ""));
  EXPECT_THAT(StepsIn("out"), ElementsAre("000000", "000001"));
  EXPECT_THAT(Facet(video + Words{"--preset=paper"}), Exits(2, "does not find"));
  EXPECT_THAT(Facet({"flow", "f0.png", "f1.png", "--export=video", "-o", "out"}),
              Exits(2, "is for a clip"));
}

TEST_F(Videos, ACutOffFileIsAnErrorAndTheStepsSoFarStay) {
  for (const std::string file : {"clip.mkv", "clip.avi"}) {
    Ffmpeg("-i f%d.png -c:v mjpeg -q:v 1 " + file);
    fs::resize_file(file, fs::file_size(file) * 9 / 10);
    EXPECT_THAT(Facet({"flow", file, "--export=video", "-o", "out"}),
                Exits(2, file + " is cut off or damaged at frame 4"));
    EXPECT_THAT(StepsIn("out"), ElementsAre("000000", "000001", "000002", "overlay.mp4"));
    EXPECT_EQ(Probe("nb_frames", "out/overlay.mp4"), "3\n");
  }
}

// A step of these frames writes about 0.1 MB.
TEST_F(Videos, AClipThatWillWriteOverAGigabyteSaysSo) {
  if (fs::space(".").available < 4'000'000'000) GTEST_SKIP() << "the disk is too full";
  WriteClipThatStates(15'000);
  const Words clip = {"flow", "clip.avi", "-o", "out"};
  const Outcome outcome = Facet(clip);
  EXPECT_THAT(outcome, Exits(0, "note: this clip will write about 1."));
  EXPECT_THAT(outcome.err, HasSubstr(" GB; choose fewer files with --only"));
  EXPECT_EQ(StepsIn("out").size(), 4);

  const Outcome small = Facet(clip + Words{"--only=tracks.csv"});
  EXPECT_THAT(small, Exits(0, "4 steps"));
  EXPECT_THAT(small.err, Not(HasSubstr("will write")));
}

TEST_F(Videos, AClipThatCannotFitTheDiskReplacesNothing) {
  if (fs::space(".").available > 100'000'000'000'000) GTEST_SKIP() << "the disk is too large";
  ASSERT_THAT(Facet(flow_ + Words{"-o", "out"}), Exits(0, "2 steps"));
  const Words names = NamesIn("out");
  const std::string regions = Ok(ReadFile("out/000000/regions.json"));

  WriteClipThatStates(2'000'000'000);
  const Outcome outcome = Facet({"flow", "clip.avi", "-o", "out"});
  EXPECT_THAT(outcome, Exits(1, "but the disk of out has room for"));
  EXPECT_THAT(outcome.err, HasSubstr("choose fewer files with --only"));
  EXPECT_EQ(NamesIn("out"), names);
  EXPECT_EQ(Ok(ReadFile("out/000000/regions.json")), regions);
  EXPECT_TRUE(FileList::Read("out/000001").IsWhole("out/000001"));
}

TEST_F(Videos, AHeaderThatStatesTooFewFramesIsNoLackOfRoom) {
  WriteClipThatStates(1);
  EXPECT_THAT(Facet({"flow", "clip.avi", "-o", "out"}), Exits(0, "4 steps"));
}

TEST_F(Videos, FramesHaveTheirOwnTimesAndABareStreamHasNone) {
  Ffmpeg("-framerate 10 -i f%d.png -vf 'setpts=N*N' -fps_mode passthrough -c:v libx264 clip.mkv");
  EXPECT_THAT(TimesOf({"clip.mkv"}), AreTimes({0, 0.1, 0.4, 0.9}));
  EXPECT_THAT(TimesOf({"clip.mkv", "--fps=2", "--frames=::2"}), AreTimes({0, 1}));
  dir_.Write("times.txt", "1\n2\n4\n8\n16\n");
  EXPECT_THAT(TimesOf({"clip.mkv", "--times=times.txt"}), AreTimes({1, 2, 4, 8}));
  dir_.Write("times.txt", "1\n2\n4\n8\n");
  EXPECT_THAT(Facet({"flow", "clip.mkv", "--times=times.txt", "-o", "out"}),
              Exits(2, "has 4 times, but clip.mkv has 5 frames"));
  Ffmpeg(
      "-framerate 10 -i f%d.png -vf 'setpts=N-eq(N\\,2)' -fps_mode passthrough -c:v png twice.mkv");
  EXPECT_THAT(TimesOf({"twice.mkv"}), AreTimes({0, 0.1, 0.2, 0.3}));
  for (const std::string stream : {"clip.mjpeg", "clip.h264"}) {
    Ffmpeg("-i f%d.png " + stream);
    EXPECT_THAT(TimesOf({stream}), IsEmpty());
  }
}

TEST_F(Videos, JoinedSegmentsGiveAllFramesAtRisingTimes) {
  Ffmpeg("-framerate 10 -i f%d.png -c:v libx264 part.ts");
  Shell("cat part.ts part.ts > clip.ts");
  const Outcome outcome = Facet({"flow", "clip.ts", "--preset=fast", "-o", "out"});
  EXPECT_THAT(outcome, Exits(0, "9 steps"));
  EXPECT_THAT(outcome.err, Not(HasSubstr("FRAMES_MISSING")));
  EXPECT_THAT(TimesIn("out"), AreTimes({0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8}));
}

void ZeroTheMiddle(const std::string& path) {
  std::string bytes = Ok(ReadFile(path));
  std::fill_n(&bytes[bytes.size() / 2], bytes.size() / 10, '\0');
  std::ofstream(path) << bytes;
}

TEST_F(Videos, DamageCostsOnlyItsFramesAndTheViewsStayPaired) {
  for (int frame = 0; frame < 30; ++frame)
    WriteViews(frame, absl::StrCat("l/", frame, ".png"), absl::StrCat("r/", frame, ".png"));
  Ffmpeg("-framerate 10 -i r/%d.png -c:v ffv1 right.mkv");
  for (const auto& [left, codec] : {std::pair<std::string, std::string>("left.ts", "libx264"),
                                    {"left.mp4", "libx264"},
                                    {"left.mkv", "libx264"},
                                    {"left.avi", "mjpeg -q:v 2"},
                                    {"left.flv", "flv1 -q:v 2"},
                                    {"left.ogv", "libtheora -q:v 9 -page_duration 100000"}}) {
    SCOPED_TRACE(left);
    Ffmpeg(absl::StrCat("-framerate 10 -i l/%d.png -g 5 -c:v ", codec, " ", left));
    ZeroTheMiddle(left);
    const Outcome outcome = Facet({"disparity", left, "right.mkv", "--frames=:", "--preset=fast",
                                   "--max-disparity=12", "-o", "out"});
    EXPECT_THAT(outcome, Exits(0, left + " is damaged"));
    ExpectPaired("out");
    const std::vector<double> times = TimesIn("out");
    ASSERT_GE(times.size(), 15);
    EXPECT_NEAR(times.back(), 2.9, 1e-6);
    const auto gap =
        std::ranges::adjacent_find(times, [](double a, double b) { return b > a + 0.15; });
    ASSERT_NE(gap, times.end());
    EXPECT_THAT(outcome.err, HasSubstr(absl::StrCat("frames ", std::lround(10 * gap[0]) + 1, " to ",
                                                    std::lround(10 * gap[1]) - 1, " are missing")));
  }
  // Nothing in a bare stream tells how many frames are gone.
  Ffmpeg("-i l/%d.png -g 5 left.h264");
  ZeroTheMiddle("left.h264");
  EXPECT_THAT(Facet({"flow", "left.h264", "--preset=fast", "-o", "out"}), Exits(0, "perhaps more"));
  EXPECT_THAT(Facet({"disparity", "left.h264", "right.mkv", "--max-disparity=12", "-o", "out"}),
              Exits(2, "no times to show how many"));
  ExpectPaired("out");
}

class TwoVideos : public Videos {
 protected:
  // Eight frames of each view, of a rig that drives ahead, 0.6 m above the ground.
  static void Film(double step) {
    const World world = {
        .pose = [=](int frame) { return CameraPose{{0, step * frame}, 0.6, 0, 0.15}; },
        .boxes = {{.position = {-1, 4}}, {.position = {1.2, 5}}}};
    for (int frame = 0; frame < (step > 0 ? 8 : 1); ++frame) {
      std::ofstream(absl::StrCat("l", frame, ".png")) << EncodePng(world.Render(frame));
      std::ofstream(absl::StrCat("r", frame, ".png"))
          << EncodePng(world.Render(frame, View::kRight));
    }
  }

  // The two are FFmpeg's arguments for each view.
  static Outcome Solve(const std::string& left, const std::string& right, const Words& flags = {}) {
    Ffmpeg("-y " + left + " -pix_fmt yuv420p left.mp4");
    Ffmpeg("-y " + right + " -pix_fmt yuv420p right.mp4");
    return Facet(Words{"disparity", "left.mp4", "right.mp4", "--preset=fast", "-o", "out"} + flags);
  }

  const Words camera_ = {"--camera=200,200,119.5,79.5,0.3"};
};

TEST_F(TwoVideos, ThoseThatStartApartArePutInStep) {
  Film(0.1);
  const auto expect_height = [](size_t steps) {
    ASSERT_EQ(TimesIn("out").size(), steps);
    for (size_t step = 0; step < steps; ++step) {
      const auto json =
          nlohmann::json::parse(Ok(ReadFile(absl::StrCat("out/00000", step, "/regions.json"))));
      EXPECT_NEAR(json.at("ground").at("plane").at("distance"), 0.6, 0.01) << step;
    }
  };
  EXPECT_THAT(Solve("-i l%d.png -frames 6", "-start_number 2 -i r%d.png", camera_),
              Exits(0, "left.mp4 starts 2 frames before right.mp4"));
  expect_height(4);
  // The right camera is a row off, too.
  EXPECT_THAT(Solve("-start_number 1 -i l%d.png", "-i r%d.png -vf scroll=vpos=0.007", camera_),
              Exits(0, "right.mp4 starts 1 frame before left.mp4"));
  expect_height(7);
  // The pictures overrule the time stamps.
  EXPECT_THAT(Solve("-i l%d.png", "-i r%d.png -output_ts_offset 0.08", camera_).err,
              Not(HasSubstr("OUT_OF_STEP")));
  expect_height(8);
}

TEST_F(TwoVideos, RawViewsAreComparedOnceRectified) {
  Film(0.1);
  const std::string zoomed = "-i r%d.png -vf scale=288:192,crop=240:160";
  // Driving ahead enlarges a view too, but is not taken for the cause.
  EXPECT_THAT(Solve("-i l%d.png", zoomed).err, Not(HasSubstr("OUT_OF_STEP")));
  dir_.Write("rig.yml", R"(%YAML:1.0
K1: [200, 0, 119.5, 0, 200, 79.5, 0, 0, 1]
K2: [240, 0, 119.5, 0, 240, 79.5, 0, 0, 1]
D1: [0, 0, 0, 0]
D2: [0, 0, 0, 0]
R: [1, 0, 0, 0, 1, 0, 0, 0, 1]
T: [-0.3, 0, 0]
)");
  EXPECT_THAT(Solve("-start_number 2 -i l%d.png", zoomed,
                    {"--rectify", "--calibration=rig.yml", "--calibration-unit=m"}),
              Exits(0, "right.mp4 starts 2 frames before"));
}

TEST_F(TwoVideos, TimeStampsTellWhereAllMovesAlongTheRows) {
  for (int frame = 0; frame < 6; ++frame)
    WriteViews(frame, absl::StrCat("l/", frame, ".png"), absl::StrCat("r/", frame, ".png"));
  EXPECT_THAT(Solve("-i l/%d.png", "-start_number 1 -i r/%d.png -output_ts_offset 0.04"),
              Exits(0, "left.mp4 starts 1 frame before"));
  EXPECT_EQ(StepsIn("out").size(), 5);
  ExpectPaired("out");
}

TEST_F(TwoVideos, AStandingCameraWithNoiseIsInStep) {
  Film(0);
  const std::string noisy = " -frames 10 -vf noise=alls=20:allf=t:all_seed=";
  const Outcome outcome =
      Solve("-loop 1 -i l0.png" + noisy + "1", "-loop 1 -i r0.png" + noisy + "2");
  EXPECT_THAT(outcome, Exits(0, "10 steps"));
  EXPECT_THAT(outcome.err, Not(HasSubstr("OUT_OF_STEP")));
}

TEST_F(Videos, ASizeThatChangesOrIsTooLargeIsRefused) {
  Ffmpeg("-i f%d.png first.h264");
  Ffmpeg("-i f%d.png -s 64x48 second.h264");
  Shell("cat first.h264 second.h264 > clip.h264");
  EXPECT_THAT(Facet({"flow", "clip.h264", "-o", "out"}),
              Exits(2, "frame 5 of clip.h264 is 64x48, but those before it are 96x72"));
  EXPECT_THAT(StepsIn("out"), ElementsAre("000000", "000001", "000002", "000003"));

  // The first is refused by facet, and the second already by the decoder.
  Ffmpeg("-i f0.png -s 2000x1000 -c:v libx264 -preset ultrafast large.ts");
  for (const auto& [file, size] : {std::pair("first.h264", "96x72"), {"large.ts", "2000x1000"}}) {
    EXPECT_THAT(Facet({"flow", file, "--max-pixels=1000", "-o", "new"}),
                Exits(2, absl::StrCat("error: ", file, ": ", size, " is ")));
  }
}

TEST_F(Videos, OverlaysHaveTheClipsShapeAndColours) {
  Ffmpeg("-i f%d.png -vf setsar=4/3 wide.mp4");
  ASSERT_THAT(Facet({"flow", "wide.mp4", "--export=video", "-o", "out"}), Exits(0, ""));
  EXPECT_EQ(Probe("width,sample_aspect_ratio", "out/overlay.mp4"), "96,4:3\n");

  // White and black beside the colour keep the overlay from being stretched.
  for (const std::string transfer : {"arib-std-b67", "smpte2084"}) {
    Ffmpeg(
        absl::StrCat("-y -f lavfi -i color=0x802010:s=64x48:d=0.08,drawbox=0:0:16:48:white:fill,"
                     "drawbox=48:0:16:48:black:fill,format=gbrp -vf "
                     "zscale=tin=709:pin=709:p=2020:m=2020_ncl:r=tv:npl=203:t=",
                     transfer, ",format=yuv444p10le -c:v ffv1 hdr.mkv"));
    ASSERT_THAT(Facet({"flow", "hdr.mkv", "-o", "out"}), Exits(0, ""));
    const Image overlay = Ok(LoadImage("out/000000/overlay.png"));
    for (const auto& [channel, value] : {std::pair(0, 0x80), {1, 0x20}, {2, 0x10}})
      EXPECT_NEAR(255 * overlay.channels[channel](32, 24), value, 6) << transfer;
  }
}

TEST_F(Videos, OtherFilesAndAMissingFfmpegAreNamed) {
  Ffmpeg("-i f%d.png clip.avi");
  dir_.Write("list.mp4", "ffconcat version 1.0\nfile clip.avi\n");
  dir_.Write("text.mp4", "no video");
  EXPECT_THAT(Facet({"flow", "list.mp4", "-o", "out"}), Exits(2, "it is a playlist"));
  EXPECT_THAT(Facet({"flow", "text.mp4", "-o", "out"}), Exits(2, "text.mp4 is not a whole video"));
  for (const Words& flow : {Words{"flow", "clip.avi"}, flow_ + Words{"--export=video"}}) {
    Process process(Words{"facet"} + flow + Words{"-o", "out"}, {.environment = {"PATH=."}});
    EXPECT_THAT(process.Wait(), Exits(1, "apt-get install ffmpeg"));
  }
  EXPECT_FALSE(fs::exists("out"));
}

TEST_F(Videos, AnInterruptLeavesAWholeVideoAndNoChild) {
  Ffmpeg("-stream_loop 199 -i f%d.png clip.avi");
  Process process({"facet", "flow", "clip.avi", "--frames=10:", "--export=video", "-o", "out"},
                  {.terminal = true});
  process.Await("step 3 of 989, frame 12");
  const Words children = ChildrenOf(process);
  EXPECT_THAT(children, Not(IsEmpty()));
  // A terminal sends Ctrl-C to the whole group.
  for (const std::string& child : children)
    EXPECT_NE(getpgid(std::stoi(child)), getpgid(process.pid()));
  process.Signal(SIGINT);
  EXPECT_THAT(process.Wait(), Exits(130, "interrupted"));
  for (const std::string& child : children) EXPECT_FALSE(fs::exists("/proc/" + child));
  EXPECT_EQ(Probe("nb_frames", "out/overlay.mp4"), std::to_string(FlowsIn("out").size()) + "\n");
}

TEST(Clip, ThreeHundredFramesLeaveTheServersMemoryFlat) {
  if (UnderSanitizer()) GTEST_SKIP();
  constexpr int kFrames = 300;
  constexpr int kSwing = 10;  // The scene moves to and fro, so that its objects stay in view.
  std::vector<std::string> files;
  for (int time = 0; time <= kSwing; ++time)
    files.push_back(EncodePng(RenderFlow(DemoScene(128, 96), time).first));

  ServerProcess server({"--threads=1"});
  int sent = 0;
  std::vector<int64_t> memory;
  const auto next_frame = [&]() -> std::optional<Frame> {
    if (sent == kFrames) return std::nullopt;
    return Frame{{files[std::abs(sent++ % (2 * kSwing) - kSwing)]}};
  };
  const auto on_step = [&](const Result&) {
    memory.push_back(StatusOf(server, "VmHWM:"));
    return absl::OkStatus();
  };
  ASSERT_TRUE(Client::Connect(server.address).FlowSequence({next_frame, on_step}).ok());
  ASSERT_EQ(memory.size(), kFrames - 1);
  // Keeping so much as each frame's bytes would add 9 MiB.
  EXPECT_LT(memory.back(), memory[50] + (3 << 10));
  EXPECT_THAT(server.Await(R"("frames":300)"), HasSubstr(R"("FlowSequence","status":"OK")"));
  std::cout << "peak " << memory[50] << " KiB at step 50, " << memory.back() << " at the last\n";
}

}  // namespace
}  // namespace facet::test
