#include "proto/convert/result.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/base/status.h"
#include "proto/convert/options.h"

namespace facet {
namespace {

static_assert(std::endian::native == std::endian::little, "rasters are sent as they lie in memory");

using Chunks = google::protobuf::RepeatedPtrField<std::string>;

// Bounds the tag and length before an item, and the sizes and envelope around a part.
constexpr size_t kItemOverhead = 8;
constexpr size_t kPartOverhead = 64;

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

v1::Region ToProto(const Region& region) {
  v1::Region message;
  message.set_id(region.id);
  message.set_area(region.area);
  message.mutable_box()->set_x(region.box.x);
  message.mutable_box()->set_y(region.box.y);
  message.mutable_box()->set_width(region.box.width);
  message.mutable_box()->set_height(region.box.height);
  message.mutable_centroid()->set_x(region.centroid.x);
  message.mutable_centroid()->set_y(region.centroid.y);
  message.set_confidence(region.confidence);
  for (const AffineModel& model : region.model) {
    v1::AffineModel& component = *message.add_model();
    component.set_offset(model.offset);
    component.set_dx(model.dx);
    component.set_dy(model.dy);
  }
  return message;
}

Region FromProto(const v1::Region& message) {
  const v1::Box& box = message.box();
  Region region = {.id = message.id(),
                   .area = message.area(),
                   .box = {box.x(), box.y(), box.width(), box.height()},
                   .centroid = {message.centroid().x(), message.centroid().y()},
                   .confidence = message.confidence()};
  for (const v1::AffineModel& model : message.model()) {
    region.model.push_back({model.offset(), model.dx(), model.dy()});
  }
  return region;
}

v1::Summary ToProto(const Summary& summary) {
  v1::Summary message;
  message.set_solve_ms(summary.solve_ms);
  message.set_energy(summary.energy);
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
  Summary summary = {.solve_ms = message.solve_ms(), .energy = message.energy()};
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
  return ReadChunks<float>(message.field(), width, height, result.field.components) &&
         ReadChunks<int32_t>(message.labels(), width, height, {&result.labels, 1}) &&
         ReadChunks<uint8_t>(message.confidence(), width, height, {&result.confidence, 1}) &&
         ReadChunks<uint8_t>(message.occlusion(), width, height, {&result.occlusion, 1});
}

bool ReadRegions(const v1::Result& message, std::vector<Region>& regions) {
  regions.reserve(message.regions_size());
  for (const v1::Region& region : message.regions()) {
    if (region.model_size() != message.component_count()) return false;
    regions.push_back(FromProto(region));
  }
  // The boundaries' order leaves each region's neighbours sorted by id.
  for (const v1::Boundary& boundary : message.boundaries()) {
    const int first = boundary.first_id();
    const int second = boundary.second_id();
    if (first < 0 || first >= second || second >= message.regions_size()) return false;
    regions[first].neighbors.push_back({second, boundary.shared_length()});
    regions[second].neighbors.push_back({first, boundary.shared_length()});
  }
  return true;
}

}  // namespace

v1::RasterChoice AllRasters() {
  v1::RasterChoice all;
  all.set_field(true);
  all.set_labels(true);
  all.set_confidence(true);
  all.set_occlusion(true);
  return all;
}

ResultSplitter::ResultSplitter(Result result, const v1::RasterChoice& rasters)
    : result_(std::move(result)) {
  header_.set_width(result_.field.width());
  header_.set_height(result_.field.height());
  header_.set_component_count(result_.field.component_count());
  if (!rasters.field()) result_.field = {};
  if (!rasters.labels()) result_.labels = {};
  if (!rasters.confidence()) result_.confidence = {};
  if (!rasters.occlusion()) result_.occlusion = {};
}

v1::Result ResultSplitter::Next() {
  v1::Result part = std::exchange(header_, {});
  room_ = kMaxResponseBytes - kPartOverhead;
  done_ = AddRasters(part) && AddRegions(part) && AddBoundaries(part) && AddSummary(part);
  return part;
}

bool ResultSplitter::AddRasters(v1::Result& part) {
  auto& [field, labels, confidence, occlusion] = pixels_sent_;
  return AddChunk<float>(result_.field.components, field, room_, *part.mutable_field()) &&
         AddChunk<int32_t>({&result_.labels, 1}, labels, room_, *part.mutable_labels()) &&
         AddChunk<uint8_t>({&result_.confidence, 1}, confidence, room_,
                           *part.mutable_confidence()) &&
         AddChunk<uint8_t>({&result_.occlusion, 1}, occlusion, room_, *part.mutable_occlusion());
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
      if (!Reserve(boundary.ByteSizeLong())) return false;
      *part.add_boundaries() = std::move(boundary);
    }
    boundary_index_ = 0;
  }
  return true;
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
      !ReadRegions(message, result.regions)) {
    return Error(absl::StatusCode::kInternal, "REPLY_MALFORMED",
                 "the parts that the server sent do not add up to a result");
  }
  result.summary = FromProto(message.summary());
  return result;
}

}  // namespace facet
