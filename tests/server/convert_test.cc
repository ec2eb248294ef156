#include <limits>
#include <map>
#include <numeric>
#include <string>
#include <vector>

#include "core/pipeline/option_table.h"
#include "gmock/gmock.h"
#include "proto/convert/request.h"
#include "proto/convert/result.h"
#include "proto/convert/status.h"
#include "tests/server/fakes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using google::protobuf::FieldDescriptor;
using test::IsError;
using test::MadeUpResult;
using test::Ok;

// Values that tell "unset" from zero, and one choice from another.
std::vector<OptionValue> Samples(const OptionSpec& spec) {
  switch (spec.type) {
    case OptionSpec::Type::kBool:
      return {false, true};
    case OptionSpec::Type::kInt:
      return {0, -7};
    case OptionSpec::Type::kDouble:
      return {0.0, 0.1};
    case OptionSpec::Type::kDirection:
      return {std::vector{0.0, 0.0, 0.0}, std::vector{0.1, -2.0, 3.0}};
    case OptionSpec::Type::kChoice:
      break;
  }
  return {spec.choices.begin(), spec.choices.end()};
}

TEST(ConvertOptions, TheTableAndTheMessageAgree) {
  constexpr FieldDescriptor::Type kTypes[] = {
      FieldDescriptor::TYPE_BOOL, FieldDescriptor::TYPE_INT32, FieldDescriptor::TYPE_DOUBLE,
      FieldDescriptor::TYPE_ENUM, FieldDescriptor::TYPE_DOUBLE};
  std::map<std::string, const FieldDescriptor*> fields;
  for (const auto* message :
       {v1::Options::descriptor(), v1::FilterOptions::descriptor(), v1::RigOptions::descriptor()}) {
    for (int i = 0; i < message->field_count(); ++i) {
      const FieldDescriptor* field = message->field(i);
      if (field->message_type() != nullptr) continue;
      EXPECT_TRUE(fields.emplace(field->name(), field).second) << "two options share a name";
    }
  }
  EXPECT_EQ(fields.size(), OptionTable().size());
  for (const OptionSpec& spec : OptionTable()) {
    SCOPED_TRACE(spec.name);
    const FieldDescriptor* field = fields[spec.name];
    ASSERT_NE(field, nullptr);
    EXPECT_TRUE(spec.type == OptionSpec::Type::kDirection ? field->is_repeated()
                                                          : field->has_presence());
    ASSERT_EQ(field->type(), kTypes[static_cast<int>(spec.type)]);
    std::vector<std::string> choices;
    for (int i = 1; field->enum_type() && i < field->enum_type()->value_count(); ++i) {
      choices.push_back(ChoiceName(*field->enum_type()->value(i)));
    }
    EXPECT_THAT(choices, ::testing::UnorderedElementsAreArray(spec.choices));
  }
}

TEST(ConvertOptions, EveryOptionSurvivesTheRoundTrip) {
  for (const OptionSpec& spec : OptionTable()) {
    for (const OptionValue& value : Samples(spec)) {
      Options sent;
      Options received;
      ASSERT_TRUE(spec.set(sent, value).ok());
      EXPECT_TRUE(ReadOptions(ToProto(sent), received).ok());
      EXPECT_EQ(received, sent) << spec.name;
    }
  }
}

TEST(ConvertOptions, AnUnspecifiedChoiceIsUnset) {
  v1::Options message;
  message.set_preset(v1::PRESET_UNSPECIFIED);
  Options options;
  EXPECT_TRUE(ReadOptions(message, options).ok());
  EXPECT_EQ(options, Options());
}

TEST(ConvertOptions, RefusesAnUnknownOptionOfAKnownTopic) {
  v1::Options message;
  v1::FilterOptions::GetReflection()
      ->MutableUnknownFields(message.mutable_filter())
      ->AddVarint(9, 1);
  Options options;
  EXPECT_THAT(std::string(ReadOptions(message, options).message()),
              ::testing::HasSubstr("9 of `FilterOptions`"));
}

TEST(ConvertOptions, ReportsWhatItDoesNotKnowAndReadsTheRest) {
  v1::Options message = ToProto(Options{.lambda = 2});
  Options options;
  message.set_preset(static_cast<v1::Preset>(99));
  EXPECT_THAT(ReadOptions(message, options), IsError("OPTION_INVALID", "`preset`"));
  EXPECT_EQ(options, Options{.lambda = 2});

  message.clear_preset();
  v1::Options::GetReflection()->MutableUnknownFields(&message)->AddVarint(999, 1);
  EXPECT_THAT(ReadOptions(message, options), IsError("OPTION_UNKNOWN", "999"));
}

TEST(ConvertStatus, KeepsTheCodeTheReasonAndTheMessage) {
  const absl::Status sent = BadInput("SOME_REASON", "`left` is wrong");
  EXPECT_EQ(FromGrpc(ToGrpc(sent)), sent);
  EXPECT_TRUE(FromGrpc(ToGrpc(absl::OkStatus())).ok());
  EXPECT_THAT(FromGrpc({grpc::UNAVAILABLE, "down", "\xFF"}), IsError("", "down"));
}

v1::Result SplitAndJoin(const Result& result, const v1::RasterChoice& rasters = AllRasters()) {
  v1::Result joined;
  for (ResultSplitter splitter(result, rasters); !splitter.done();) {
    const v1::Result part = splitter.Next();
    EXPECT_LT(part.ByteSizeLong(), kMaxResponseBytes);
    EXPECT_EQ(part.has_summary(), splitter.done());
    joined.MergeFrom(part);
  }
  return joined;
}

void ExpectRoundTrip(const Result& sent) {
  const Result received = Ok(FromProto(SplitAndJoin(sent)));
  EXPECT_TRUE(received.field == sent.field);
  EXPECT_TRUE(received.labels == sent.labels);
  EXPECT_TRUE(received.confidence == sent.confidence);
  EXPECT_TRUE(received.occlusion == sent.occlusion);
  EXPECT_TRUE(received.regions == sent.regions);
  EXPECT_TRUE(received.surfaces == sent.surfaces);
  EXPECT_TRUE(received.ground == sent.ground);
  EXPECT_TRUE(received.objects == sent.objects);
  EXPECT_TRUE(received.camera_motion == sent.camera_motion);
  EXPECT_TRUE(received.free_space == sent.free_space);
}

TEST(ConvertResult, RastersSurviveAtAnySize) {
  for (const int components : {1, 2}) {
    for (const int side : {1, 3, 701}) ExpectRoundTrip(MadeUpResult(side, side + 2, components, 3));
  }
}

TEST(ConvertResult, FreeSpaceAlwaysComesAndKindsOnRequest) {
  Result result = MadeUpResult(3, 2, 1, 3);
  result.kinds = {3, 2, 4};
  result.free_space = {-1, 0.5, 2, {3, 0}, {FreeSpace::End::kDrop, FreeSpace::End::kUnknown}};
  ExpectRoundTrip(result);
  EXPECT_TRUE(SplitAndJoin(result).kinds().empty());
  v1::RasterChoice kinds;
  kinds.set_kinds(true);
  v1::Result message = SplitAndJoin(result, kinds);
  EXPECT_TRUE(Ok(FromProto(message)).kinds == result.kinds);
  EXPECT_EQ(message.free_space().ends(0), v1::FreeSpace::END_DROP);
  message.mutable_free_space()->add_ranges(1);
  EXPECT_THAT(FromProto(message).status(), IsError("REPLY_MALFORMED", ""));
}

TEST(ConvertResult, ARegionMayHaveMoreNeighboursThanFitInOnePart) {
  ExpectRoundTrip(MadeUpResult(2, 2, 1, 150'000));
}

// With every part that a calibration brings, and a ring of so many corners between two short ones.
Result WithGeometry(Result result, int corners) {
  result.camera = {1, 2, 3, 4, 5, 6};
  result.depth = result.field[0];
  Image view = {std::vector(3, Raster<float>(result.depth.width(), result.depth.height(), 0.2F))};
  view.channels[1][0] = 1;
  result.rectified = {view, view};
  result.rectified[1].mask = Raster<uint8_t>(view.width(), view.height(), 255);
  result.rectified[1].mask[1] = 0;
  Region& region = result.regions[0];
  region.plane = {{0, 0.6, 0.8}, 2};
  region.neighbors[0].front_id = result.regions[1].neighbors[0].front_id = 0;
  region.outline = result.regions[1].outline = {Ring(4, {0.5, -0.5})};
  Ring& ring = region.outline.emplace_back();
  for (int i = 0; i < corners; ++i) ring.push_back({i % view.width() + 0.5, i % 3 - 0.5});
  return result;
}

TEST(ConvertResult, GeometrySurvivesWithARingThatOutgrowsAPart) {
  const Result sent = WithGeometry(MadeUpResult(601, 503, 1, 2), 300'000);
  const Result received = Ok(FromProto(SplitAndJoin(sent)));
  EXPECT_TRUE(received.regions == sent.regions);
  EXPECT_TRUE(received.camera == sent.camera && received.depth == sent.depth);
  ASSERT_EQ(received.rectified.size(), 2);
  for (const int side : {0, 1}) {
    EXPECT_TRUE(received.rectified[side].channels == sent.rectified[side].channels);
    EXPECT_TRUE(received.rectified[side].mask == sent.rectified[side].mask);
  }
  const Result bare = Ok(FromProto(SplitAndJoin(sent, {})));
  EXPECT_TRUE(bare.depth.empty() && bare.rectified.empty() && bare.regions[0].outline.empty());
}

// Of each kind, one with every member and one with the fewest. Zero must differ from unset.
Result WithScene(Result result) {
  const Plane plane = {{0, 0.6, 0.8}, 2};
  result.surfaces = {{0, {0, 2}, 9, plane}, {1, {1}, 3}};
  result.ground = {{0, 2}, plane};
  result.objects = {
      {1, {0, 1}, 7, {1, 0, 3, 2}, 0.5, 0, Point{0, -2}, 0, {{1, 2, 3}}, {{4, 5, 6}}, 0},
      {2, {2}, 1, {0, 2, 1, 1}}};
  result.camera_motion = CameraMotion{{{1, 2, 3, 4, 5, 6, 7, 8, 9}}};
  return result;
}

TEST(ConvertResult, TheSceneSurvives) {
  Result sent = WithScene(MadeUpResult(4, 3, 1, 3));
  ExpectRoundTrip(sent);
  sent.ground = Ground{{1}};
  ExpectRoundTrip(sent);
}

TEST(ConvertResult, AGroupMayHaveMoreRegionsThanFitInOnePart) {
  constexpr int kCount = 400'000;
  Result sent = WithScene(MadeUpResult(4, 3, 1, kCount + 3));
  std::vector<int> many(kCount);
  std::iota(many.begin(), many.end(), 3);
  sent.surfaces[0].regions = sent.objects[0].regions = many;
  sent.ground = Ground{many, sent.surfaces[0].plane};
  ExpectRoundTrip(sent);
}

TEST(ConvertResult, ThereMayBeMoreGroupsThanFitInOnePart) {
  Result sent = MadeUpResult(4, 3, 1, 30'000);
  for (const Region& region : sent.regions) {
    sent.surfaces.push_back({region.id, {region.id}, 1, Plane{{0, 0.6, 0.8}, 2}});
    sent.objects.push_back({region.id + 1, {region.id}, 1, {0, 0, 4, 3}, 0.5, 1, Point{1, 2}});
  }
  ExpectRoundTrip(sent);
}

TEST(ConvertResult, RefusesASceneThatDoesNotFitTheRegions) {
  using Damage = void (*)(v1::Result&);
  for (const Damage damage : std::initializer_list<Damage>{
           [](v1::Result& m) { m.mutable_surfaces(0)->set_id(1); },
           [](v1::Result& m) { m.mutable_surfaces(1)->add_regions(3); },
           [](v1::Result& m) { m.mutable_surfaces(0)->mutable_plane()->add_normal(0); },
           [](v1::Result& m) { m.mutable_ground()->set_regions(0, -1); },
           [](v1::Result& m) { m.mutable_ground()->mutable_plane()->clear_normal(); },
           [](v1::Result& m) { m.mutable_objects(0)->set_id(0); },
           [](v1::Result& m) { m.mutable_objects(1)->set_id(3); },
           [](v1::Result& m) { m.mutable_objects(1)->clear_regions(); },
           [](v1::Result& m) { m.mutable_objects(1)->add_regions(3); },
           [](v1::Result& m) { m.mutable_objects(1)->set_regions(0, 1); },
           [](v1::Result& m) { m.mutable_objects(0)->mutable_box()->set_width(4); },
           [](v1::Result& m) { m.mutable_objects(0)->mutable_box()->set_y(-1); },
           [](v1::Result& m) { m.mutable_objects(0)->add_center(0); },
           [](v1::Result& m) { m.mutable_objects(1)->add_size(0); },
           [](v1::Result& m) { m.mutable_camera_motion()->add_homography(0); }}) {
    v1::Result message = SplitAndJoin(WithScene(MadeUpResult(4, 3, 1, 3)));
    damage(message);
    EXPECT_THAT(FromProto(message).status(), IsError("REPLY_MALFORMED", ""));
  }
}

TEST(ConvertResult, KeepsTheSummary) {
  const Summary summary = Ok(FromProto(SplitAndJoin(MadeUpResult(1, 1, 1, 1)))).summary;
  using ::testing::ElementsAre;
  using ::testing::FieldsAre;
  EXPECT_THAT(summary, FieldsAre(12.5, 99, ElementsAre(FieldsAre("match", 4)), Options{.lambda = 0},
                                 ElementsAre(FieldsAre("CODE", "Text.")), "9.8.7"));
}

TEST(ConvertResult, FlowIsInterleavedOnTheWire) {
  const float expected[] = {0, 0.5, 1, 1.5};
  EXPECT_EQ(SplitAndJoin(MadeUpResult(2, 1, 2, 1)).field(0),
            std::string(reinterpret_cast<const char*>(expected), sizeof(expected)));
}

TEST(ConvertResult, SendsOnlyTheChosenRasters) {
  v1::RasterChoice labels;
  labels.set_labels(true);
  const Result result = Ok(FromProto(SplitAndJoin(MadeUpResult(4, 3, 2, 2), labels)));
  EXPECT_EQ(result.labels.width(), 4);
  EXPECT_TRUE(result.field.empty() && result.confidence.empty() && result.occlusion.empty());
  EXPECT_EQ(result.regions.size(), 2);
}

TEST(ConvertResult, RefusesPartsThatDoNotAddUp) {
  using Damage = void (*)(v1::Result&);
  for (const Damage damage : std::initializer_list<Damage>{
           [](v1::Result& m) { m.clear_summary(); },
           [](v1::Result& m) { m.set_width(std::numeric_limits<int>::max()); },
           [](v1::Result& m) { m.set_component_count(0); },
           [](v1::Result& m) { m.mutable_labels(0)->pop_back(); },
           [](v1::Result& m) { m.mutable_regions(0)->clear_model(); },
           [](v1::Result& m) { m.mutable_labels(0)->front() = 2; },
           [](v1::Result& m) { m.mutable_depth(0)->resize(4); },
           [](v1::Result& m) { m.clear_rectified_right(); },
           [](v1::Result& m) { m.mutable_regions(0)->mutable_plane()->add_normal(0); },
           [](v1::Result& m) { m.mutable_boundaries(0)->set_front_id(2); },
           [](v1::Result& m) { m.mutable_rings(0)->set_continued(true); },
           [](v1::Result& m) { m.mutable_rings(0)->set_region_id(2); },
           [](v1::Result& m) { m.mutable_rings(0)->add_coordinates(0.5); },
           [](v1::Result& m) { m.mutable_rings(0)->set_coordinates(0, 4.5); },
           [](v1::Result& m) { m.mutable_boundaries(0)->set_second_id(2); }}) {
    v1::Result message = SplitAndJoin(WithGeometry(MadeUpResult(4, 3, 1, 2), 4));
    damage(message);
    EXPECT_THAT(FromProto(message).status(), IsError("REPLY_MALFORMED", ""));
  }
}

}  // namespace
}  // namespace facet
