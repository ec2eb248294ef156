// The fixture for tests that give the command a pair, through a real server, and read its files.

#ifndef FACET_TESTS_E2E_PAIRS_H_
#define FACET_TESTS_E2E_PAIRS_H_

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <vector>

#include "nlohmann/json.hpp"
#include "tests/e2e/programs.h"

namespace facet::test {

// An output folder.
struct Solved {
  explicit Solved(const fs::path& dir)
      : json(nlohmann::json::parse(Ok(ReadFile(dir / "regions.json")))),
        field(Ok(LoadField(dir / (fs::exists(dir / "flow.flo") ? "flow.flo" : "disparity.pfm")))),
        labels(field.width(), field.height()),
        confidence(Ok(LoadImage(dir / "confidence.png")).channels[0]),
        occlusion(Ok(LoadImage(dir / "occlusion.png")).channels[0]) {
    const std::string npy = Ok(ReadFile(dir / "labels.npy"));
    const size_t bytes = labels.size() * sizeof(int32_t);
    std::memcpy(labels.data(), &npy.at(npy.size() - bytes), bytes);
  }

  const nlohmann::json& regions() const { return json.at("regions"); }
  const nlohmann::json& RegionAt(int x, int y) const { return regions().at(labels(x, y)); }

  Words Warnings() const {
    Words codes;
    for (const nlohmann::json& warning : json.at("summary").at("warnings"))
      codes.push_back(warning.at("code"));
    return codes;
  }

  // The share of the pixels that are over 1 px wrong.
  double BadPercent(const Field& truth) const { return Ok(Evaluate(field, truth)).bad_1_percent; }

  nlohmann::json json;
  Field field;
  Raster<int32_t> labels;
  Raster<float> confidence;  // These two run from 0 to 1.
  Raster<float> occlusion;
  std::string err;  // What the command said.
};

// The image with each sample replaced by change(channel, x, y).
template <typename Change>
Image Altered(const Image& image, Change change) {
  Image altered = image;
  for (size_t c = 0; c < image.channels.size(); ++c) {
    for (int y = 0; y < image.height(); ++y) {
      for (int x = 0; x < image.width(); ++x)
        altered.channels[c](x, y) = change(image.channels[c], x, y);
    }
  }
  return altered;
}

class Pairs : public Programs {
 protected:
  static constexpr int kWidth = 160;
  static constexpr int kHeight = 120;

  // `words` are the subcommand and its flags. The files' names tell nothing of their format.
  Outcome Run(const Words& words, const std::string& first, const std::string& second) const {
    dir_.Write("first", first);
    dir_.Write("second", second);
    return Facet(words + Words{"first", "second", "-o", "out", "--server", server_.address});
  }

  Solved Solve(const Words& words, const std::string& first, const std::string& second) const {
    const Outcome outcome = Run(words, first, second);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    Solved solved("out");
    solved.err = outcome.err;
    return solved;
  }

  Solved Solve(const Words& words, const Image& first, const Image& second) const {
    return Solve(words, EncodePng(first), EncodePng(second));
  }

  Solved Solve(const Words& words, const RenderedPair& pair) const {
    return Solve(words, pair.first, pair.second);
  }

  const Words disparity_ = {"disparity", "--preset=fast"};
  const Words flow_ = {"flow", "--preset=fast"};
  const RenderedPair stereo_ = RenderStereo(DemoScene(kWidth, kHeight));
  const ServerProcess server_{{"--threads=1"}};
};

}  // namespace facet::test

#endif  // FACET_TESTS_E2E_PAIRS_H_
