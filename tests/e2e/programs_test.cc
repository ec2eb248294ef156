// facet, facet-server and the example, as a user runs them.

#include "tests/e2e/programs.h"

#include <csignal>
#include <string>

#include "facet/version.h"
#include "nlohmann/json.hpp"

namespace facet::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

TEST_F(Programs, SolveConesEmbeddedAndRemotely) {
  FACET_NEEDS_DATA();
  const fs::path scene = data_ / "stereo/cones";
  EXPECT_LT(SolveBothWays({"disparity", scene / "left.png", scene / "right.png", "--max-disparity",
                           "59", "--preset", "paper", "--lambda", "0.5"},
                          "disparity.pfm", scene / "gt.pfm"),
            4);
}

TEST_F(Programs, SolveRubberWhaleEmbeddedAndRemotely) {
  FACET_NEEDS_DATA();
  const fs::path scene = data_ / "flow/rubberwhale";
  EXPECT_LT(SolveBothWays({"flow", scene / "frame1.png", scene / "frame2.png", "--max-motion", "5",
                           "--preset", "paper", "--lambda", "0.05"},
                          "flow.flo", scene / "gt.flo"),
            0.5);
}

TEST_F(Programs, JsonIsAloneOnStandardOutputAndHoldsTheOptions) {
  const Outcome outcome = Facet(solve_ + Words{"--json", "--quiet", "--preset", "paper", "--no-box",
                                               "--min-disparity", "-2", "--lambda", "0"});
  ASSERT_THAT(outcome, Exits(0, ""));
  EXPECT_EQ(outcome.err, "");
  const nlohmann::json options = nlohmann::json::parse(outcome.out)["options"];
  EXPECT_EQ(options["box"], false);
  EXPECT_EQ(options["min_disparity"], -2);
  EXPECT_EQ(options["lambda"], 0);
}

TEST_F(Programs, BadInputIsNamedAsTypedAndWritesNothing) {
  const std::string png = Ok(ReadFile("r.png"));
  dir_.Write("cut.png", png.substr(0, png.size() / 2));
  dir_.Write("small.png", EncodePng(Raster<uint8_t>(5, 4, 0)));
  dir_.Write("notes\x1b[2J.txt", "hello");
  const Words flow = {"flow", "--max-motion=2", "-o", "out", "l.png"};
  const std::pair<Words, const char*> cases[] = {
      {flow + Words{"missing.png"}, "missing.png"},
      {flow + Words{"cut.png"}, "cut.png: the PNG file is cut off"},
      {flow + Words{"small.png"}, "l.png is 96x72 but small.png is 5x4"},
      {flow + Words{"notes\x1b[2J.txt"}, R"(notes\x1b[2J.txt: the file holds text)"},
      {flow, "FRAME2"},
      {solve_ + Words{"--initial", "notes\x1b[2J.txt"}, "--initial notes"},
      {solve_ + Words{"--lambda", "nan"}, "--lambda is nan"},
      {solve_ + Words{"--max-disparity", "1.5"}, "--max-disparity is '1.5'"},
      {solve_ + Words{"--min-disparity", "13"}, "above --max-disparity"},
      {solve_ + Words{"--max-motion", "3"}, "--max-motion does not apply"},
      {solve_ + Words{"--preset", "nicest"}, "--preset must be one of"},
      {solve_ + Words{"--max-pixels", "100"}, "raise --max-pixels"},
      {solve_ + Words{"--threads", "0"}, "--threads is '0'"},
      {solve_ + Words{"--timeout", "-1"}, "--timeout is '-1'"},
      {solve_ + Words{"--colour"}, "--colour is not a flag of facet disparity; see"},
      {solve_ + Words{"--max_disparity", "9"}, "(did you mean --max-disparity?)"},
      {{"flow", "l.png", "r.png", "--out=out"},
       "--out is not a flag of facet flow (did you mean --output?)"},
      {solve_ + Words{"third.png"}, "third.png is one argument too many"},
      {Words{"--json"} + solve_, "--json must come after disparity"},
      {solve_ + Words{"-o", "l.png/out"}, "l.png/out"},
  };
  const ServerProcess server;
  for (const Words& where : {Words{}, Words{"--server", server.address}}) {
    for (const auto& [arguments, text] : cases) {
      const Outcome outcome = Facet(arguments + where);
      EXPECT_THAT(outcome, Exits(2, text));
      EXPECT_THAT(outcome.err, AllOf(Not(HasSubstr("`")), Not(HasSubstr("\x1b"))));
      EXPECT_FALSE(fs::exists("out"));
    }
  }
}

TEST_F(Programs, TheBarShowsOnlyOnATerminal) {
  EXPECT_THAT(Process(Words{"facet"} + solve_, {.terminal = true}).Wait(), Exits(0, "\r["));
  EXPECT_THAT(Facet(solve_).err, Not(HasSubstr("\r")));
}

TEST_F(Programs, CtrlCEndsASolveAndWritesNothing) {
  Process facet(Words{"facet"} + LongSolve(), {.terminal = true});
  facet.Await("step");
  facet.Signal(SIGINT);
  EXPECT_THAT(facet.Wait(), Exits(130, "interrupted"));
  EXPECT_FALSE(fs::exists("out"));
}

TEST_F(Programs, ATimeoutEndsASolveAndWritesNothing) {
  EXPECT_THAT(Facet(LongSolve() + Words{"--timeout", "0.05"}), Exits(3, "raise --timeout"));
  EXPECT_FALSE(fs::exists("out"));
}

TEST_F(Programs, AFullServerRefuses) {
  const ServerProcess server({"--workers=1", "--queue=0"});
  const Words solve = LongSolve() + Words{"--server", server.address};
  Process first(Words{"facet"} + solve, {.terminal = true});
  first.Await("step");
  EXPECT_THAT(Facet(solve + Words{"--attempts=2", "-o", "other"}), Exits(3, "full"));
}

TEST_F(Programs, TheServerTakesItsEnvironmentAndStopsOnSigterm) {
  ServerProcess server({"--queue=7"},
                       {.environment = {"FACET_QUEUE=3", "FACET_MAX_REQUEST_BYTES=1MiB"}});
  const Words health = {"health", "--server", server.address};
  const Outcome outcome = Facet(health);
  EXPECT_THAT(outcome, Exits(0, ""));
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("SERVING"), HasSubstr(" 7\n"), HasSubstr(" 1048576\n")));

  server.Signal(SIGTERM);
  EXPECT_THAT(server.Wait(), Exits(0, "shutting down"));
  EXPECT_THAT(Facet(health), Exits(3, server.address));
  EXPECT_THAT(Facet(solve_ + Words{"--server", server.address}), Exits(3, server.address));
}

TEST_F(Programs, TheServerRefusesBadSettings) {
  EXPECT_THAT(Process({"facet-server", "--workers=0"}).Wait(), Exits(2, "--workers"));
  EXPECT_THAT(Process({"facet-server"}, {.environment = {"FACET_QUEUE=many"}}).Wait(),
              Exits(2, "--queue"));
}

TEST_F(Programs, TheDemoScoresBothProblemsAndKeepsTheirFiles) {
  const Outcome outcome = Facet({"demo", "-o", "new/demo"});
  ASSERT_THAT(outcome, Exits(0, "preview.png"));
  EXPECT_THAT(outcome.out, ::testing::ContainsRegex("disparity +mean error.*flow +mean error"));
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("the camera is 1.20 m above the ground"),
                                 HasSubstr("object 3 is"), Not(HasSubstr("object 4"))));
  for (const char* name : {"disparity/left.png", "disparity/truth.pfm", "disparity/regions.json",
                           "flow/frame2.png", "flow/flow.flo", "flow/preview.png",
                           "objects/calib.txt", "objects/depth.pfm", "objects/cloud.ply"}) {
    EXPECT_TRUE(fs::exists(fs::path("new/demo") / name)) << name;
  }
}

TEST_F(Programs, AWrongCameraHeightIsBelievedAndNotBlendedWithTheFloor) {
  ASSERT_THAT(Facet({"demo", "-o", "demo"}), Exits(0, ""));
  EXPECT_THAT(
      Facet({"disparity", "demo/objects/left.png", "demo/objects/right.png", "--calibration",
             "demo/objects/calib.txt", "--up=0,-0.98,-0.199", "--camera-height=0.9", "-o", "out"})
          .err,
      ::testing::ContainsRegex("the ground 0\\.(8|9). m below"));
}

TEST_F(Programs, HelpTeachesAndAWrongCommandPointsToIt) {
  EXPECT_THAT(Facet({"--help"}).out, HasSubstr("facet demo"));
  EXPECT_THAT(Facet({"flow", "--help"}).out,
              AllOf(HasSubstr("Examples"), HasSubstr("--lambda"), Not(HasSubstr("disparity N"))));
  EXPECT_EQ(Facet({"--version"}).out, "facet " + Version() + "\n");
  EXPECT_THAT(Facet({"stereo"}), Exits(2, "stereo is not a command; see 'facet --help'"));
  EXPECT_THAT(Facet({"disparty"}), Exits(2, "did you mean disparity?"));
  EXPECT_THAT(Facet({}), Exits(2, "Examples"));
  EXPECT_THAT(Facet(solve_ + Words{"--regions"}), Exits(2, "--regions needs a value"));
  for (const char* address : {"localhost", "http://localhost:50051"}) {
    EXPECT_THAT(Facet({"flow", "missing.png", "r.png", "-o", "out", "--server", address}),
                Exits(2, "must be a host and a port"));
  }
}

TEST_F(Programs, TheExamplePrintsRegions) {
  const ServerProcess server;
  EXPECT_THAT(Process({"largest_regions", server.address, "l.png", "r.png"}).Wait().out,
              HasSubstr("region 0: "));
}

}  // namespace
}  // namespace facet::test
