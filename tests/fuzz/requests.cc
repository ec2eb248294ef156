#include "tests/fuzz/requests.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "core/image/displacement.h"
#include "core/image/gaps.h"
#include "core/io/codecs/encode.h"
#include "core/pipeline/option_table.h"
#include "facet/v1/partition_service.pb.h"
#include "gtest/gtest.h"
#include "proto/convert/request.h"
#include "server/jobs/solve_job.h"
#include "tests/fuzz/byte_reader.h"
#include "tests/fuzz/refusal.h"
#include "tests/fuzz/seeds.h"
#include "tests/server/fakes.h"
#include "tests/server/string_upload.h"
#include "tests/support/scenes.h"

namespace facet::fuzz {
namespace {

constexpr int kMaxSide = 80;
constexpr int kMaxPixels = 1024;
// Long solves are cancelled by their steps and not by the clock, so that every finding repeats.
constexpr int kMaxIterations = 200;

void ExpectSound(const Result& result, Problem problem, const JobTerms& job, int64_t masked) {
  const auto fits = [&](const auto& raster) {
    return raster.width() == job.size.width && raster.height() == job.size.height;
  };
  ASSERT_TRUE(fits(result.field) && fits(result.labels) && fits(result.confidence) &&
              fits(result.occlusion));
  ASSERT_EQ(result.field.component_count(), ComponentsOf(problem));
  for (const Raster<float>& component : result.field.components) {
    // The partition's check below finds any NaN that `min_confidence` does not explain.
    ASSERT_TRUE(std::ranges::none_of(component.values(), [](float v) { return std::isinf(v); }));
  }
  ASSERT_EQ(std::ranges::count(result.labels.values(), kMaskedLabel), masked);
  EXPECT_TRUE(std::isfinite(result.summary.energy));
  for (const Region& region : result.regions) ASSERT_TRUE(std::isfinite(region.fit_error));
  test::ExpectExactPartition(result);
  // A mask can cut off islands, which nothing can join.
  if (result.regions.size() == 1 || masked > 0) return;
  EXPECT_LE(std::ssize(result.regions), job.options.regions.value_or(kMaxPixels));
  EXPECT_GE(result.regions.back().area, job.options.min_region_size.value_or(1));
}

bool Serve(Problem problem, std::string_view message) {
  absl::StatusOr<Result> result;
  int64_t masked = 0;  // Transparent pixels, and those with a fill value for no data.
  const ServerOptions server = {
      .limits = {.threads = 1, .max_pixels = kMaxPixels, .memory_limit = int64_t{1} << 30},
      .solver = [&](Problem asked, const Inputs& inputs, const Options& options, Control control) {
        control.rasters = {};
        Image own = options.reverse == true ? inputs.second : inputs.first;
        MaskNoData(own);
        masked = std::ranges::count(own.mask.values(), 0);
        return result = test::SolveWithCore(asked, inputs, options, control);
      }};
  const std::unique_ptr<Job> job = NewJob(problem == Problem::kFlow ? "Flow" : "Disparity", server);
  test::StringUpload upload{std::string(message)};
  if (Refused(job->Accept(upload))) return false;

  const auto go_on = [](const Progress& progress) {
    EXPECT_TRUE(progress.fraction >= 0 && progress.fraction <= 1);
    return progress.iteration <= kMaxIterations;
  };
  const absl::Status status = job->Run({1, go_on}).status();
  if (absl::IsCancelled(status) || Refused(status)) return false;
  ExpectSound(result.value(), problem, job->terms(), masked);
  return true;
}

// One of its bounds, a small number, or anything between the bounds.
double TakeNumber(const OptionSpec& spec, ByteReader& reader) {
  const double byte = reader.Take<uint8_t>();
  const double choices[] = {spec.min, spec.max, byte / 16, byte - 128,
                            std::lerp(spec.min, spec.max, byte / 255)};
  return std::clamp(choices[reader.Choose(std::size(choices))], spec.min, spec.max);
}

OptionValue TakeValue(const OptionSpec& spec, ByteReader& reader) {
  const double number = TakeNumber(spec, reader);
  const int choice = reader.Take<uint8_t>();
  switch (spec.type) {
    case OptionSpec::Type::kBool:
      return choice % 2 == 1;
    case OptionSpec::Type::kInt:
      return static_cast<int>(number) -
             static_cast<int>(number - spec.min) % std::max(1, spec.step);
    case OptionSpec::Type::kChoice:
      return spec.choices[choice % spec.choices.size()];
    case OptionSpec::Type::kDirection: {
      constexpr double kLengths[] = {1, -1, 1e-320, -1e308};
      std::vector<double> direction(3, choice % 2);
      direction[choice / 2 % 3] = kLengths[choice / 6 % 4];
      return direction;
    }
    case OptionSpec::Type::kDouble:
      break;
  }
  return number;
}

// Every option takes its bytes whether it is set or not, so that one mutation changes one option.
Options TakeOptions(Problem problem, ByteReader& reader) {
  const auto preset = static_cast<Preset>(reader.Choose(static_cast<int>(PresetNames().size())));
  Options options = {.preset = preset};
  for (const OptionSpec& spec : OptionTable()) {
    const bool set = reader.Choose(2) == 1;
    const OptionValue value = TakeValue(spec, reader);
    if (set && !spec.get(options) && spec.AppliesTo(problem) && spec.AppliesTo(preset)) {
      spec.set(options, value).IgnoreError();
    }
  }
  options.field_of_view.reset();
  // These requests have no calibration.
  options.max_depth = options.step_height = options.clearance = options.camera_height =
      std::nullopt;
  return options;
}

// Repeats `pattern`, scaled to anything from denormal to the largest magnitude that facet takes.
Raster<float> TakeRaster(RasterSize size, std::string_view pattern, ByteReader& reader) {
  constexpr float kPeaks[] = {1, 8, 100, -1, 0, 1e-40F, 1e-20F, 4e4F, 1e6F, -1e6F};
  const float peak = kPeaks[reader.Choose(std::size(kPeaks))];
  const size_t shift = reader.Take<uint8_t>();
  Raster<float> raster(size.width, size.height, 0);
  for (size_t i = 0; i < raster.size() && !pattern.empty(); ++i) {
    raster[i] = static_cast<float>(pattern[(i + shift) % pattern.size()]) / 128 * peak;
  }
  return raster;
}

v1::Image TakeImage(RasterSize size, std::string_view pattern, ByteReader& reader) {
  Raster<float> samples = TakeRaster(size, pattern, reader);
  v1::Image image;
  if (reader.Choose(2) == 1) {
    image.set_encoded(EncodePng(Image{{samples, Raster(size.width, size.height, 0.5F), samples}}));
    return image;
  }
  v1::RawPixels& raw = *image.mutable_raw();
  raw.set_width(size.width);
  raw.set_height(size.height);
  raw.set_layout(v1::PIXEL_LAYOUT_GRAY_FLOAT);
  raw.set_data(samples.data(), samples.values().size_bytes());
  return image;
}

// With holes where the pattern is zero.
std::string TakeField(Problem problem, RasterSize size, std::string_view pattern,
                      ByteReader& reader) {
  Field field = {{TakeRaster(size, pattern, reader), TakeRaster(size, pattern, reader)}};
  std::ranges::replace(field[0].values(), 0.0F, std::numeric_limits<float>::quiet_NaN());
  return problem == Problem::kFlow ? EncodeFlo(field) : EncodePfm(field[0]);
}

// In FuzzRequest's form. The two requests differ only in the names of their fields.
std::string Serialize(Problem problem, const v1::FlowRequest& request) {
  return static_cast<char>(problem) + request.SerializeAsString();
}

// An input of FuzzSolve is this many bytes of choices, and then the pattern of its rasters.
constexpr size_t kChoiceBytes = 128;

std::string ChooseRequest(std::string_view bytes) {
  ByteReader reader(bytes.substr(0, kChoiceBytes));
  const std::string_view pattern = bytes.substr(reader.rest().size());
  const auto problem = static_cast<Problem>(reader.Choose(2));
  const bool has_initial = reader.Choose(2) == 1;
  const int width = 1 + reader.Choose(kMaxSide);
  const RasterSize size = {width, 1 + reader.Choose(std::min(kMaxSide, kMaxPixels / width))};

  v1::FlowRequest request;
  *request.mutable_options() = ToProto(TakeOptions(problem, reader));
  *request.mutable_frame1() = TakeImage(size, pattern, reader);
  *request.mutable_frame2() = TakeImage(size, pattern, reader);
  if (has_initial) request.set_initial(TakeField(problem, size, pattern, reader));
  return Serialize(problem, request);
}

}  // namespace

bool FuzzRequest(std::string_view bytes) {
  ByteReader reader(bytes);
  const auto problem = static_cast<Problem>(reader.Choose(2));
  return Serve(problem, reader.rest());
}

std::vector<std::string> RequestSeeds() {
  std::vector<std::string> seeds;
  for (const std::string& choices : SolveSeeds()) seeds.push_back(ChooseRequest(choices));

  v1::FlowRequest files;
  files.mutable_frame1()->set_encoded(PngSeeds().front());
  files.mutable_frame2()->set_encoded(JpegSeeds().back());
  files.set_initial(KittiSeeds().front());
  files.mutable_rasters()->set_labels(true);
  files.mutable_limits()->set_threads(1);
  files.mutable_limits()->set_max_pixels(kMaxPixels);
  *files.mutable_options() = ToProto({.lambda = 1, .regions = 3, .max_disparity = 4});
  seeds.push_back(Serialize(Problem::kDisparity, files));
  return seeds;
}

bool FuzzSolve(std::string_view bytes) { return FuzzRequest(ChooseRequest(bytes)); }

std::vector<std::string> SolveSeeds() {
  constexpr char kWidth = 11;
  constexpr char kHeight = 7;
  std::vector<std::string> seeds;
  for (size_t preset = 0; preset < PresetNames().size(); ++preset) {
    for (const auto& [problem, has_initial] :
         {std::pair<char, char>(0, 0), {0, 1}, {1, 0}, {1, 1}}) {
      std::string choices = {problem, has_initial, kWidth, kHeight, static_cast<char>(preset)};
      choices.resize(kChoiceBytes);
      seeds.push_back(choices + "Any bytes make a texture.");
    }
  }
  return seeds;
}

}  // namespace facet::fuzz
