#include "proto/convert/result.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "core/base/simd.h"
#include "core/base/status.h"
#include "core/image/stretch.h"
#include "core/io/codecs/encode.h"
#include "core/io/decode.h"
#include "proto/convert/fields.h"

namespace facet {
namespace {

static_assert(std::endian::native == std::endian::little, "rasters are sent as they lie in memory");

using google::protobuf::FieldDescriptor;
using Part = ResultSplitter::Part;
using Sender = ResultSplitter::Sender;

// Bounds the tag and length before an item, and the envelope around a part.
constexpr size_t kItemOverhead = 8;
constexpr size_t kPartOverhead = 128;
constexpr size_t kRingOverhead = 16;  // Of its fields besides the corners.
constexpr size_t kCornerBytes = 2 * sizeof(float);
// The most regions in one entry of a surface, the ground or an object. An id takes up to 5 bytes.
constexpr size_t kPieceRegions = 200'000;
static_assert(5 * kPieceRegions + 1024 < kMaxResponseBytes);

template <typename Message = v1::Result>
const FieldDescriptor* Named(const std::string& name) {
  return Message::descriptor()->FindFieldByName(name);
}

}  // namespace

struct ResultSplitter::Part {
  // Takes the room for one item, if there is that much.
  bool Reserve(size_t item_bytes) {
    if (room < kItemOverhead + item_bytes) return false;
    room -= kItemOverhead + item_bytes;
    return true;
  }

  // Adds the struct to that field, if it fits.
  bool Add(const FieldDescriptor* field, const auto& value) {
    const auto& reflection = *v1::Result::GetReflection();
    std::unique_ptr<google::protobuf::Message> item(
        reflection.GetMessageFactory()->GetPrototype(field->message_type())->New());
    WriteFields(value, *item);
    if (!Reserve(item->ByteSizeLong())) return false;
    if (field->is_repeated()) {
      reflection.AddAllocatedMessage(&message, field, item.release());
    } else {
      reflection.MutableMessage(&message, field)->MergeFrom(*item);
    }
    return true;
  }

  v1::Result message;
  size_t room = kMaxResponseBytes - kPartOverhead - message.ByteSizeLong();
};

namespace {

template <typename T>
std::span<Raster<T>> PlanesOf(Raster<T>& raster) {
  return {&raster, 1};
}
std::span<Raster<float>> PlanesOf(Field& field) { return field.components; }

// With the planes interleaved.
template <typename Grid>
Sender SendPixels(const std::string& name, Grid grid) {
  return [field = Named(name), grid = std::move(grid), sent = size_t{0}](Part& part) mutable {
    const auto planes = PlanesOf(grid);
    constexpr size_t kBytes = sizeof(planes[0][0]);
    const size_t pixel_bytes = planes.size() * kBytes;
    if (!part.Reserve(0) || part.room < pixel_bytes) return false;
    const size_t count = std::min(planes[0].size() - sent, part.room / pixel_bytes);
    std::string chunk;
    if (planes.size() == 1) {
      chunk.assign(reinterpret_cast<const char*>(planes[0].data() + sent), count * kBytes);
    } else {
      chunk.resize(count * pixel_bytes);
      VectorFor(0, static_cast<int>(count),
                [to = chunk.data(), u = &planes[0][sent], v = &planes[1][sent]](int i) {
                  std::memcpy(to + 2 * i * kBytes, u + i, kBytes);
                  std::memcpy(to + (2 * i + 1) * kBytes, v + i, kBytes);
                });
    }
    part.room -= chunk.size();
    v1::Result::GetReflection()->AddString(&part.message, field, std::move(chunk));
    sent += count;
    return sent == planes[0].size();
  };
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

Sender SendRegions(std::span<const Region> unsent) {
  return [unsent, field = Named("regions")](Part& part) mutable {
    while (!unsent.empty() && part.Add(field, unsent.front())) unsent = unsent.subspan(1);
    return unsent.empty();
  };
}

Sender SendBoundaries(std::span<const Region> unsent) {
  return [unsent, index = size_t{0}](Part& part) mutable {
    for (; !unsent.empty(); unsent = unsent.subspan(1), index = 0) {
      for (const Region& region = unsent.front(); index < region.neighbors.size(); ++index) {
        const Neighbor& neighbor = region.neighbors[index];
        if (neighbor.id < region.id) continue;
        v1::Boundary boundary;
        boundary.set_first_id(region.id);
        boundary.set_second_id(neighbor.id);
        boundary.set_shared_length(neighbor.shared_length);
        if (neighbor.front_id) boundary.set_front_id(*neighbor.front_id);
        if (!part.Reserve(boundary.ByteSizeLong())) return false;
        *part.message.add_boundaries() = std::move(boundary);
      }
    }
    return true;
  };
}

Sender SendRings(std::span<const Region> unsent) {
  return [unsent, index = size_t{0}, corners_sent = size_t{0}](Part& part) mutable {
    for (; !unsent.empty(); unsent = unsent.subspan(1), index = 0) {
      for (const Region& region = unsent.front(); index < region.outline.size(); ++index) {
        if (!part.Reserve(kRingOverhead) || part.room < kCornerBytes) return false;
        const auto corners = std::span(region.outline[index]).subspan(corners_sent);
        const size_t count = std::min(corners.size(), part.room / kCornerBytes);
        v1::Ring& piece = *part.message.add_rings();
        piece.set_region_id(region.id);
        piece.set_continued(corners_sent > 0);
        for (const Point& corner : corners.first(count)) {
          piece.add_coordinates(static_cast<float>(corner.x));
          piece.add_coordinates(static_cast<float>(corner.y));
        }
        part.room -= count * kCornerBytes;
        corners_sent = count < corners.size() ? corners_sent + count : 0;
        if (count < corners.size()) return false;
      }
    }
    return true;
  };
}

// A group's later entries have only its id and more of its regions.
template <typename Group>
Sender SendGroups(const char* name, std::span<const Group> unsent) {
  return [unsent, field = Named(name), members_sent = size_t{0}](Part& part) mutable {
    while (!unsent.empty()) {
      const Group& group = unsent.front();
      Group piece = members_sent == 0 ? group : Group();
      if constexpr (requires { group.id; }) piece.id = group.id;
      const size_t end = std::min(group.regions.size(), members_sent + kPieceRegions);
      piece.regions.assign(group.regions.data() + members_sent, group.regions.data() + end);
      if (!part.Add(field, piece)) return false;
      members_sent = end < group.regions.size() ? end : 0;
      if (members_sent == 0) unsent = unsent.subspan(1);
    }
    return true;
  };
}

// Returns false, before allocating, unless the chunks hold every pixel or none.
template <typename T>
bool ReadPixels(const v1::Result& message, const char* name, std::span<Raster<T>> planes) {
  const auto& reflection = *v1::Result::GetReflection();
  std::vector<std::string_view> chunks;
  std::string unused;  // A field of bytes lends its own strings.
  for (int i = 0; i < reflection.FieldSize(message, Named(name)); ++i)
    chunks.emplace_back(reflection.GetRepeatedStringReference(message, Named(name), i, &unused));
  if (chunks.empty()) return true;
  const size_t pixel_bytes = planes.size() * sizeof(T);
  size_t total = 0;
  for (const std::string_view chunk : chunks) {
    if (chunk.size() % pixel_bytes != 0) return false;
    total += chunk.size() / pixel_bytes;
  }
  if (std::cmp_not_equal(total, int64_t{message.width()} * message.height())) return false;
  for (size_t plane = 0; plane < planes.size(); ++plane) {
    planes[plane] = Raster<T>(message.width(), message.height());
    T* to = planes[plane].data();
    for (const std::string_view chunk : chunks) {
      if (planes.size() == 1) {
        std::memcpy(std::exchange(to, to + chunk.size() / sizeof(T)), chunk.data(), chunk.size());
        continue;
      }
      for (size_t at = plane * sizeof(T); at < chunk.size(); at += pixel_bytes) {
        std::memcpy(to++, chunk.data() + at, sizeof(T));
      }
    }
  }
  return true;
}

bool ReadRectified(const v1::Result& message, std::vector<Image>& views) {
  if (message.rectified_left().empty() && message.rectified_right().empty()) return true;
  for (const auto* chunks : {&message.rectified_left(), &message.rectified_right()}) {
    const std::string bytes = absl::StrJoin(*chunks, "");
    absl::StatusOr<Image> view = DecodeRawPixels(
        {bytes, message.width(), message.height(), /*stride=*/0, PixelLayout::kRgba8}, INT32_MAX);
    if (!view.ok()) return false;
    views.push_back(*std::move(view));
  }
  return true;
}

bool ReadRasters(const v1::Result& message, Result& result) {
  const int components = message.component_count();
  bool fits = message.width() > 0 && message.height() > 0 && components >= 1 && components <= 2;
  VisitRasters(result, [&]<typename Grid>(const char* name, Grid& grid) {
    if (!fits) return;
    if constexpr (std::same_as<Grid, std::vector<Image>>) {
      fits = ReadRectified(message, grid);
    } else if constexpr (std::same_as<Grid, Field>) {
      grid.components.resize(&grid == &result.field ? components : 2);  // Any other is a flow.
      fits = ReadPixels(message, name, PlanesOf(grid));
      if (grid[0].empty()) grid = {};
    } else {
      fits = ReadPixels(message, name, PlanesOf(grid));
    }
  });
  return fits;
}

// Their order leaves each region's neighbours sorted by id.
bool ReadBoundaries(const v1::Result& message, std::vector<Region>& regions) {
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

// An entry with the id of the one before only adds regions to it.
template <typename Group>
bool JoinPieces(std::vector<Group>& groups, int first_id) {
  for (Group& piece : std::exchange(groups, {})) {
    if (piece.regions.empty()) return false;
    if (!groups.empty() && piece.id == groups.back().id) {
      std::ranges::copy(piece.regions, std::back_inserter(groups.back().regions));
      continue;
    }
    if (piece.id != first_id + std::ssize(groups)) return false;
    groups.push_back(std::move(piece));
  }
  return true;
}

// Callers index the regions with these.
bool IdsFit(const v1::Result& message, const Result& result) {
  const auto are_ids = [&](std::span<const int> ids, int least = 0) {
    return std::ranges::all_of(ids,
                               [&](int id) { return id >= least && id < message.regions_size(); });
  };
  for (int id = 0; const Region& region : result.regions) {
    if (region.id != id++ || std::ssize(region.model) != message.component_count()) return false;
  }
  return are_ids(result.labels.values(), kMaskedLabel) &&
         (!result.ground || are_ids(result.ground->regions)) &&
         std::ranges::all_of(result.surfaces, are_ids, &Surface::regions) &&
         std::ranges::all_of(result.objects, are_ids, &Object::regions);
}

// Each lies inside the image, and has its regions to itself.
bool ObjectsFit(const std::vector<Object>& objects, const v1::Result& whole) {
  const auto within = [](int start, int length, int side) {
    return start >= 0 && length > 0 && length <= side - start;
  };
  std::vector<bool> taken(whole.regions_size());
  for (const Object& object : objects) {
    const auto [x, y, width, height] = object.box;
    if (!within(x, width, whole.width()) || !within(y, height, whole.height())) return false;
    for (const int id : object.regions) {
      if (taken[id]) return false;
      taken[id] = true;
    }
  }
  return true;
}

}  // namespace

v1::RasterChoice AllRasters() {
  v1::RasterChoice all;
  // Released clients expect no others, so this list must not grow.
  for (const char* name :
       {"field", "labels", "confidence", "occlusion", "depth", "rectified", "outlines"})
    WriteField(true, Named<v1::RasterChoice>(name), all);
  return all;
}

ResultSplitter::ResultSplitter(Result result, const v1::RasterChoice& rasters)
    : result_(std::make_unique<Result>(std::move(result))) {
  header_.set_width(result_->width);
  header_.set_height(result_->height);
  header_.set_component_count(result_->component_count);
  VisitRasters(*result_, [&]<typename Grid>(const std::string& name, Grid& member) {
    Grid grid = std::exchange(member, {});
    bool chosen = false;
    ReadField(rasters, Named<v1::RasterChoice>(name), chosen);
    if (!chosen || grid.empty()) return;
    if constexpr (std::same_as<Grid, std::vector<Image>>) {
      // Otherwise a 12-bit camera would keep only 16 grey levels.
      Context context;
      const Band band = BandToStretch(grid[0], grid[1], context).value_or(Band{0, 1});
      senders_.push_back(SendPixels(name + "_left", ToRgba(grid[0], band)));
      senders_.push_back(SendPixels(name + "_right", ToRgba(grid[1], band)));
    } else {
      senders_.push_back(SendPixels(name, std::move(grid)));
    }
  });
  VisitFields(*result_, [&]<typename T>(const char* name, const T& member) {
    if constexpr (std::same_as<T, std::vector<Region>>) {
      senders_.push_back(SendRegions(member));
      senders_.push_back(SendBoundaries(member));
      if (rasters.outlines()) senders_.push_back(SendRings(member));
    } else if constexpr (requires { member[0].regions; }) {
      senders_.push_back(SendGroups(name, std::span(member)));
    } else if constexpr (requires { member->regions; }) {
      if (member) senders_.push_back(SendGroups(name, std::span(&*member, 1)));
    } else if constexpr (!std::same_as<T, Summary>) {
      WriteField(member, Named(name), header_);
    }
  });
  senders_.emplace_back(
      [&summary = result_->summary](Part& part) { return part.Add(Named("summary"), summary); });
}

v1::Result ResultSplitter::Next() {
  Part part = {std::exchange(header_, {})};
  while (!done() && senders_.front()(part)) senders_.pop_front();
  return std::move(part.message);
}

absl::StatusOr<Result> FromProto(const v1::Result& message) {
  Result result = {.width = message.width(),
                   .height = message.height(),
                   .component_count = message.component_count()};
  if (message.has_summary() && ReadRasters(message, result) && ReadFields(message, result) &&
      ReadBoundaries(message, result.regions) && ReadRings(message, result.regions) &&
      JoinPieces(result.surfaces, /*first_id=*/0) && JoinPieces(result.objects, /*first_id=*/1) &&
      IdsFit(message, result) && ObjectsFit(result.objects, message) &&
      message.free_space().ranges_size() == message.free_space().ends_size()) {
    return result;
  }
  return Error(absl::StatusCode::kInternal, "REPLY_MALFORMED",
               "the parts that the server sent do not add up to a result");
}

}  // namespace facet
