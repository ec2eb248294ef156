// The fixture for tests that run the real programs.

#ifndef FACET_TESTS_E2E_PROGRAMS_H_
#define FACET_TESTS_E2E_PROGRAMS_H_

#include <filesystem>
#include <string>
#include <vector>

#include "core/eval/measures.h"
#include "core/eval/synthetic/scene.h"
#include "core/io/codecs/encode.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "gmock/gmock.h"
#include "tests/core/io/scratch_dir.h"
#include "tests/e2e/process.h"
#include "tests/support/data.h"
#include "tests/support/status.h"

namespace facet::test {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

inline Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

inline Outcome Facet(const Words& arguments) { return Process(Words{"facet"} + arguments).Wait(); }

MATCHER_P2(Exits, status, text, "") {
  *result_listener << "with status " << arg.status << " and: " << arg.err;
  return arg.status == status && arg.err.find(text) != std::string::npos;
}

// Works in a folder of its own, which holds a small stereo pair.
class Programs : public ::testing::Test {
 protected:
  void SetUp() override {
    fs::current_path(dir_.path());
    WritePair(96, 72);
  }

  void TearDown() override { fs::current_path(home_); }

  void WritePair(int width, int height) const {
    const RenderedPair pair = RenderStereo(DemoScene(width, height));
    dir_.Write("l.png", EncodePng(pair.first));
    dir_.Write("r.png", EncodePng(pair.second));
  }

  // Arguments for a solve that takes many seconds.
  Words LongSolve() const {
    WritePair(640, 480);
    return solve_ + Words{"--preset=paper", "--iterations=10000", "--sigma=1.0001"};
  }

  static void ExpectSameRasters(const fs::path& a, const fs::path& b, const char* field) {
    for (const char* name : {field, "labels.npy", "confidence.png", "occlusion.png"}) {
      EXPECT_TRUE(Ok(ReadFile(a / name)) == Ok(ReadFile(b / name))) << name;
    }
  }

  // Solves a shared scene embedded and remotely, and returns the mean error.
  static double SolveBothWays(const Words& arguments, const char* field, const fs::path& truth) {
    const ServerProcess server({"--threads=1"});
    EXPECT_THAT(Facet(arguments + Words{"-o", "out"}), Exits(0, "regions"));
    EXPECT_THAT(Facet(arguments + Words{"-o", "remote", "--server", server.address}), Exits(0, ""));
    ExpectSameRasters("out", "remote", field);
    return Ok(Evaluate(Ok(LoadField(fs::path("out") / field)), Ok(LoadField(truth)))).mean_error;
  }

  const Words solve_ = {"disparity", "l.png", "r.png", "--max-disparity", "12", "-o", "out"};
  const fs::path home_ = fs::current_path();
  const fs::path data_ = fs::absolute(DataDir());
  const ScratchDir dir_;
};

}  // namespace facet::test

#endif  // FACET_TESTS_E2E_PROGRAMS_H_
