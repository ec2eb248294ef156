#include "proto/convert/result.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/base/status.h"
#include "core/image/stretch.h"
#include "core/io/codecs/encode.h"
#include "core/io/raw_pixels.h"
#include "proto/convert/calibration.h"
#include "proto/convert/options.h"
#include "proto/convert/scene.h"

namespace facet {
namespace {

static_assert(std::endian::native == std::endian::little, "rasters are sent as they lie in memory");

using Chunks = google::protobuf::RepeatedPtrField<std::string>;

// Bounds the tag and length before an item, and the envelope around a part.
constexpr size_t kItemOverhead = 8;
constexpr size_t kPartOverhead = 128;
constexpr size_t kRingOverhead = 16;  // Of its fields besides the corners.
constexpr size_t kCornerBytes = 2 * sizeof(float);
// The most regions in one entry of a surface, the ground or an object. An id takes up to 5 bytes.
constexpr size_t kPieceRegions = 200'000;
static_assert(5 * kPieceRegions + 1024 < kMaxResponseBytes);

// Appends as many of the unsent pixels as fit in `room`, with the planes interleaved. Returns
// whether all have now been sent.
template <typename T>
bool AddChunk(std::span<const Raster<T>> planes, size_t& sent, size_t& room, Chunks& chunks) {
  if (planes.empty() || sent == planes[0].size()) return true;
  const size_t pixel_bytes = planes.size() * sizeof(T);
  if (room < kItemOverhead + pixel_bytes) return false;
  const size_t count = std::min(planes[0].size() - sent, (room - kItemOverhead) / pixel_bytes);
  std::string& chunk = *chunks.Add();
  chunk.resize(count * pixel_bytes);
  for (size_t plane = 0; plane < planes.size(); ++plane) {
    const T* from = planes[plane].data() + sent;
    char* to = chunk.data() + plane * sizeof(T);
    if (planes.size() == 1) {
      std::memcpy(to, from, chunk.size());
      break;
    }
    for (size_t i = 0; i < count; ++i) std::memcpy(to + i * pixel_bytes, from + i, sizeof(T));
  }
  room -= kItemOverhead + chunk.size();
  sent += count;
  return sent == planes[0].size();
}

// The inverse. Returns false, before allocating, unless the chunks hold every pixel or none.
template <typename T>
bool ReadChunks(const Chunks& chunks, int width, int height, std::span<Raster<T>> planes) {
  if (chunks.empty()) return true;
  const size_t pixel_bytes = planes.size() * sizeof(T);
  size_t total = 0;
  for (const std::string& chunk : chunks) {
    if (chunk.size() % pixel_bytes != 0) return false;
    total += chunk.size() / pixel_bytes;
  }
  if (total != static_cast<size_t>(width) * static_cast<size_t>(height)) return false;
  for (size_t plane = 0; plane < planes.size(); ++plane) {
    planes[plane] = Raster<T>(width, height);
    T* to = planes[plane].data();
    for (const std::string& chunk : chunks) {
      for (size_t at = plane * sizeof(T); at < chunk.size(); at += pixel_bytes) {
        std::memcpy(to++, chunk.data() + at, sizeof(T));
      }
    }
  }
  return true;
}

// Red, green, blue and alpha, from the lowest byte up.
Raster<uint32_t> ToRgba(const Image& image, Band band) {
  Raster<uint32_t> pixels(image.width(), image.height());
  for (size_t i = 0; i < pixels.size(); ++i)
    pixels[i] = image.mask.empty() || image.mask[i] != 0 ? 0xFF000000 : 0;
  for (size_t c = 0; c < image.channels.size(); ++c) {
    // Grey fills all three bytes.
    const uint32_t spread = image.channels.size() == 1 ? 0x010101 : 1U << 8 * c;
    VectorFor(0, static_cast<int>(pixels.size()),
              [=, in = image.channels[c].data(), out = pixels.data()](int i) {
                out[i] |= spread * Quantize<uint8_t>((in[i] - band.low) / (band.high - band.low));
              });
  }
  return pixels;
}

v1::Region ToProto(const Region& region) {
  v1::Region message;
  message.set_id(region.id);
  message.set_area(region.area);
  *message.mutable_box() = facet::ToProto(region.box);
  *message.mutable_centroid() = facet::ToProto(region.centroid);
  message.set_confidence(region.confidence);
  message.set_fit_error(region.fit_error);
  for (const AffineModel& model : region.model) {
    v1::AffineModel& component = *message.add_model();
    component.set_offset(model.offset);
    component.set_dx(model.dx);
    component.set_dy(model.dy);
  }
  if (region.plane) *message.mutable_plane() = facet::ToProto(*region.plane);
  if (region.track_id) message.set_track_id(*region.track_id);
  return message;
}

Region FromProto(const v1::Region& message) {
  Region region = {.id = message.id(),
                   .area = message.area(),
                   .box = facet::FromProto(message.box()),
                   .centroid = facet::FromProto(message.centroid()),
                   .confidence = message.confidence(),
                   .plane = facet::FromProto(message.plane()),
                   .fit_error = message.fit_error()};
  for (const v1::AffineModel& model : message.model()) {
    region.model.push_back({model.offset(), model.dx(), model.dy()});
  }
  if (message.has_track_id()) region.track_id = message.track_id();
  return region;
}

v1::Summary ToProto(const Summary& summary) {
  v1::Summary message;
  message.set_solve_ms(summary.solve_ms);
  message.set_energy(summary.energy);
  message.set_version(summary.version);
  *message.mutable_options() = facet::ToProto(summary.options);
  for (const StageTime& stage : summary.stages) {
    v1::StageTime& added = *message.add_stages();
    added.set_name(stage.name);
    added.set_ms(stage.ms);
  }
  for (const Warning& warning : summary.warnings) {
    v1::Warning& added = *message.add_warnings();
    added.set_code(warning.code);
    added.set_message(warning.message);
  }
  return message;
}

Summary FromProto(const v1::Summary& message) {
  Summary summary = {
      .solve_ms = message.solve_ms(), .energy = message.energy(), .version = message.version()};
  // A newer server may report options that this build lacks.
  ReadOptions(message.options(), summary.options).IgnoreError();
  for (const v1::StageTime& stage : message.stages()) {
    summary.stages.push_back({stage.name(), stage.ms()});
  }
  for (const v1::Warning& warning : message.warnings()) {
    summary.warnings.push_back({warning.code(), warning.message()});
  }
  return summary;
}

bool ReadRasters(const v1::Result& message, Result& result) {
  const int width = message.width();
  const int height = message.height();
  const int components = message.component_count();
  if (width < 1 || height < 1 || components < 1 || components > 2) return false;
  if (!message.field().empty()) result.field.components.resize(components);
  if (!message.flow_to_previous().empty()) result.flow_to_previous.components.resize(2);
  return ReadChunks<float>(message.flow_to_previous(), width, height,
                           result.flow_to_previous.components) &&
         ReadChunks<float>(message.field(), width, height, result.field.components) &&
         ReadChunks<int32_t>(message.labels(), width, height, {&result.labels, 1}) &&
         ReadChunks<uint8_t>(message.confidence(), width, height, {&result.confidence, 1}) &&
         ReadChunks<uint8_t>(message.occlusion(), width, height, {&result.occlusion, 1}) &&
         ReadChunks<float>(message.depth(), width, height, {&result.depth, 1});
}

bool ReadRectified(const v1::Result& message, std::vector<Image>& views) {
  if (message.rectified_left().empty() && message.rectified_right().empty()) return true;
  for (const Chunks* chunks : {&message.rectified_left(), &message.rectified_right()}) {
    std::string bytes;
    for (const std::string& chunk : *chunks) bytes += chunk;
    absl::StatusOr<Image> view = DecodeRawPixels(
        {bytes, message.width(), message.height(), /*stride=*/0, PixelLayout::kRgba8}, INT32_MAX);
    if (!view.ok()) return false;
    views.push_back(*std::move(view));
  }
  return true;
}

bool ReadRegions(const v1::Result& message, std::vector<Region>& regions) {
  regions.reserve(message.regions_size());
  for (const v1::Region& region : message.regions()) {
    if (region.id() != std::ssize(regions) || region.model_size() != message.component_count())
      return false;
    regions.push_back(FromProto(region));
    if (region.has_plane() != regions.back().plane.has_value()) return false;
  }
  // The boundaries' order leaves each region's neighbours sorted by id.
  for (const v1::Boundary& boundary : message.boundaries()) {
    const int first = boundary.first_id();
    const int second = boundary.second_id();
    if (first < 0 || first >= second || second >= message.regions_size()) return false;
    std::optional<int> front;
    if (boundary.has_front_id()) front = boundary.front_id();
    if (front && front != first && front != second) return false;
    regions[first].neighbors.push_back({second, boundary.shared_length(), front});
    regions[second].neighbors.push_back({first, boundary.shared_length(), front});
  }
  return true;
}

bool ReadRings(const v1::Result& message, std::vector<Region>& regions) {
  const auto within = [](double value, int side) { return value >= -0.5 && value <= side - 0.5; };
  int last_id = -1;
  for (const v1::Ring& piece : message.rings()) {
    const int id = piece.region_id();
    if (id < 0 || id >= std::ssize(regions) || (piece.continued() && id != last_id) ||
        piece.coordinates().empty() || piece.coordinates_size() % 2 != 0) {
      return false;
    }
    last_id = id;
    Ring& ring =
        piece.continued() ? regions[id].outline.back() : regions[id].outline.emplace_back();
    for (int i = 0; i < piece.coordinates_size(); i += 2) {
      const Point corner = {piece.coordinates(i), piece.coordinates(i + 1)};
      if (!within(corner.x, message.width()) || !within(corner.y, message.height())) return false;
      ring.push_back(corner);
    }
  }
  return true;
}

// Callers index the regions with them.
bool LabelsAreIds(const Result& result) {
  return std::ranges::all_of(result.labels.values(), [&](int32_t label) {
    return label >= kMaskedLabel && label < std::ssize(result.regions);
  });
}

}  // namespace

v1::RasterChoice AllRasters() {
  v1::RasterChoice all;
  all.set_field(true);
  all.set_labels(true);
  all.set_confidence(true);
  all.set_occlusion(true);
  all.set_depth(true);
  all.set_rectified(true);
  all.set_outlines(true);
  return all;
}

ResultSplitter::ResultSplitter(Result result, const v1::RasterChoice& rasters)
    : result_(std::move(result)) {
  header_.set_width(result_.field.width());
  header_.set_height(result_.field.height());
  header_.set_component_count(result_.field.component_count());
  if (result_.camera) *header_.mutable_camera() = ToProto(*result_.camera);
  if (result_.camera_motion) *header_.mutable_camera_motion() = ToProto(*result_.camera_motion);
  if (result_.time) header_.set_time(*result_.time);
  if (!rasters.field()) result_.field = {};
  if (!rasters.labels()) result_.labels = {};
  if (!rasters.confidence()) result_.confidence = {};
  if (!rasters.occlusion()) result_.occlusion = {};
  if (!rasters.depth()) result_.depth = {};
  if (!rasters.flow_to_previous()) result_.flow_to_previous = {};
  if (!rasters.outlines()) ring_region_ = result_.regions.size();
  if (rasters.rectified() && !result_.rectified.empty()) {
    const Image& left = result_.rectified[0];
    const Image& right = result_.rectified[1];
    // Otherwise a 12-bit camera would keep only 16 grey levels.
    Context context;
    const Band band = BandToStretch(left, right, context).value_or(Band{0, 1});
    rectified_ = {ToRgba(left, band), ToRgba(right, band)};
  }
  result_.rectified.clear();
}

v1::Result ResultSplitter::Next() {
  v1::Result part = std::exchange(header_, {});
  room_ = kMaxResponseBytes - kPartOverhead - part.ByteSizeLong();
  done_ = AddRasters(part) && AddRegions(part) && AddBoundaries(part) && AddRings(part) &&
          AddScene(part) && AddSummary(part);
  return part;
}

bool ResultSplitter::AddRasters(v1::Result& part) {
  auto& [field, labels, confidence, occlusion, depth, left, right, flow] = pixels_sent_;
  return AddChunk<float>(result_.field.components, field, room_, *part.mutable_field()) &&
         AddChunk<int32_t>({&result_.labels, 1}, labels, room_, *part.mutable_labels()) &&
         AddChunk<uint8_t>({&result_.confidence, 1}, confidence, room_,
                           *part.mutable_confidence()) &&
         AddChunk<uint8_t>({&result_.occlusion, 1}, occlusion, room_, *part.mutable_occlusion()) &&
         AddChunk<float>({&result_.depth, 1}, depth, room_, *part.mutable_depth()) &&
         AddChunk<uint32_t>({&rectified_.front(), 1}, left, room_,
                            *part.mutable_rectified_left()) &&
         AddChunk<uint32_t>({&rectified_.back(), 1}, right, room_,
                            *part.mutable_rectified_right()) &&
         AddChunk<float>(result_.flow_to_previous.components, flow, room_,
                         *part.mutable_flow_to_previous());
}

bool ResultSplitter::AddRegions(v1::Result& part) {
  for (; regions_sent_ < result_.regions.size(); ++regions_sent_) {
    v1::Region region = ToProto(result_.regions[regions_sent_]);
    if (!Reserve(region.ByteSizeLong())) return false;
    *part.add_regions() = std::move(region);
  }
  return true;
}

bool ResultSplitter::AddBoundaries(v1::Result& part) {
  for (; boundary_region_ < result_.regions.size(); ++boundary_region_) {
    const Region& region = result_.regions[boundary_region_];
    for (; boundary_index_ < region.neighbors.size(); ++boundary_index_) {
      const Neighbor& neighbor = region.neighbors[boundary_index_];
      if (neighbor.id < region.id) continue;
      v1::Boundary boundary;
      boundary.set_first_id(region.id);
      boundary.set_second_id(neighbor.id);
      boundary.set_shared_length(neighbor.shared_length);
      if (neighbor.front_id) boundary.set_front_id(*neighbor.front_id);
      if (!Reserve(boundary.ByteSizeLong())) return false;
      *part.add_boundaries() = std::move(boundary);
    }
    boundary_index_ = 0;
  }
  return true;
}

bool ResultSplitter::AddRings(v1::Result& part) {
  for (; ring_region_ < result_.regions.size(); ++ring_region_) {
    const Region& region = result_.regions[ring_region_];
    for (; ring_index_ < region.outline.size(); ++ring_index_) {
      if (!Reserve(kRingOverhead) || room_ < kCornerBytes) return false;
      const auto unsent = std::span(region.outline[ring_index_]).subspan(corners_sent_);
      const size_t count = std::min(unsent.size(), room_ / kCornerBytes);
      v1::Ring& piece = *part.add_rings();
      piece.set_region_id(region.id);
      piece.set_continued(corners_sent_ > 0);
      for (const Point& corner : unsent.first(count)) {
        piece.add_coordinates(static_cast<float>(corner.x));
        piece.add_coordinates(static_cast<float>(corner.y));
      }
      room_ -= count * kCornerBytes;
      corners_sent_ += count;
      if (count < unsent.size()) return false;
      corners_sent_ = 0;
    }
    ring_index_ = 0;
  }
  return true;
}

template <typename Group, typename NewEntry>
bool ResultSplitter::AddGroups(std::span<const Group> groups, size_t& sent, NewEntry new_entry) {
  while (sent < groups.size()) {
    const Group& group = groups[sent];
    auto piece = WithoutRegions(group);
    if (members_sent_ > 0) {
      piece.Clear();
      if constexpr (requires { group.id; }) piece.set_id(group.id);
    }
    const size_t end = std::min(group.regions.size(), members_sent_ + kPieceRegions);
    piece.mutable_regions()->Add(group.regions.data() + members_sent_, group.regions.data() + end);
    if (!Reserve(piece.ByteSizeLong())) return false;
    new_entry()->MergeFrom(piece);
    members_sent_ = end < group.regions.size() ? end : 0;
    if (members_sent_ == 0) ++sent;
  }
  return true;
}

bool ResultSplitter::AddScene(v1::Result& part) {
  auto& [surfaces, ground, objects] = groups_sent_;
  return AddGroups<Surface>(result_.surfaces, surfaces, [&] { return part.add_surfaces(); }) &&
         (!result_.ground || AddGroups<Ground>({&*result_.ground, 1}, ground,
                                               [&] { return part.mutable_ground(); })) &&
         AddGroups<Object>(result_.objects, objects, [&] { return part.add_objects(); });
}

bool ResultSplitter::AddSummary(v1::Result& part) {
  v1::Summary summary = ToProto(result_.summary);
  if (!Reserve(summary.ByteSizeLong())) return false;
  *part.mutable_summary() = std::move(summary);
  return true;
}

bool ResultSplitter::Reserve(size_t item_bytes) {
  if (room_ < kItemOverhead + item_bytes) return false;
  room_ -= kItemOverhead + item_bytes;
  return true;
}

absl::StatusOr<Result> FromProto(const v1::Result& message) {
  Result result;
  if (!message.has_summary() || !ReadRasters(message, result) ||
      !ReadRectified(message, result.rectified) || !ReadRegions(message, result.regions) ||
      !ReadRings(message, result.regions) || !LabelsAreIds(result) || !ReadScene(message, result)) {
    return Error(absl::StatusCode::kInternal, "REPLY_MALFORMED",
                 "the parts that the server sent do not add up to a result");
  }
  if (message.has_camera()) result.camera = FromProto(message.camera());
  if (message.has_time()) result.time = message.time();
  result.summary = FromProto(message.summary());
  return result;
}

}  // namespace facet
