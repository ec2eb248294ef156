#include "core/matching/working_grid.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/eigen.h"
#include "core/base/scan.h"
#include "core/geometry/depth.h"
#include "core/image/displacement.h"
#include "core/image/filters.h"

namespace facet {
namespace {

// Carries labels from a smaller grid to the full size, and puts their boundaries on the image's
// edges.

constexpr float kFaintStep = 0.01F;  // With no more than this to go by, a boundary lies half-way.

// Of the pixels from `start` on, `stride` apart, how many belong to the first of two labels that
// are `gap` of them apart.
int CountBeforeEdge(const Raster<float>& image, ptrdiff_t start, ptrdiff_t stride, int gap) {
  int best = 1;
  float most = 0;
  for (int count = 1; gap > 1 && count <= gap; ++count, start += stride) {
    const float step = std::abs(image[start + stride] - image[start]);
    const float score = (step + kFaintStep) * (gap - std::abs(count - (gap + 1) / 2.F));
    best = score > most ? count : best;
    most = std::max(most, score);
  }
  return best;
}

void WidenRow(std::span<const int32_t> labels, const std::vector<int>& columns,
              const Raster<float>& image, int y, int32_t* out) {
  const ptrdiff_t row = ptrdiff_t{y} * image.width();
  int begin = 0;
  ForRuns(labels, [&](int32_t label, int /*first*/, int past) {
    const int last = columns[past - 1];
    const int end = past == std::ssize(labels)
                        ? image.width()
                        : last + CountBeforeEdge(image, row + last, 1, columns[past] - last);
    std::fill(out + begin, out + end, label);
    begin = end;
  });
}

// First down the given columns, then along every row. Each pixel thus takes the label of one of
// the two at the ends of its stretch, and is joined to it.
// The label (i, j) stays at the pixel (columns[i], rows[j]); both lists rise. Between two unequal
// neighbours the boundary goes where green changes most. Connected regions stay connected.
Raster<int32_t> EnlargeLabels(const Raster<int32_t>& labels, const std::vector<int>& columns,
                              const std::vector<int>& rows, const Image& picture,
                              Context& context) {
  // Green shows nearly every edge, and the other colours would treble the reads.
  const Raster<float>& image = picture.channels[picture.channels.size() / 2];
  const int width = image.width();
  Raster<int32_t> enlarged(width, image.height());
  context.ForRanges(labels.height(), 8, [&](int top, int bottom) {
    // A column, and the row from which it has the next label.
    std::vector<std::pair<int, int>> changes;
    std::vector<int32_t> line(labels.row(top), labels.row(top + 1));
    for (int j = top; j < bottom; ++j) {
      const bool last = j + 1 == labels.height();
      const int end = last ? image.height() : rows[j + 1];
      changes.clear();
      ForUnequal(labels.row(j), labels.row(last ? j : j + 1), labels.width(), [&](int i) {
        const ptrdiff_t start = ptrdiff_t{rows[j]} * width + columns[i];
        changes.emplace_back(i, rows[j] + CountBeforeEdge(image, start, width, end - rows[j]));
      });
      for (int y = j == 0 ? 0 : rows[j]; y < end; ++y) {
        WidenRow(line, columns, image, y, enlarged.row(y));
        for (const auto& [i, from] : changes) line[i] = labels(i, from <= y + 1 ? j + 1 : j);
      }
    }
  });
  return enlarged;
}

int Rounded(double value, bool up) {
  return static_cast<int>(up ? std::ceil(value) : std::floor(value));
}

int ScaleBound(int bound, int to, int from, bool up) {
  return std::clamp(Rounded(1.0 * bound * to / from, up), -kMaxRange, kMaxRange);
}

// The raster at those columns and rows. A mean across a jump would belong to neither side.
template <typename T>
Raster<T> Pick(const Raster<T>& raster, const std::vector<int>& columns,
               const std::vector<int>& rows, Context& context) {
  Raster<T> picked(static_cast<int>(columns.size()), static_cast<int>(rows.size()));
  context.ForRanges(picked.height(), 32, [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      if (y > top && rows[y] == rows[y - 1]) {
        std::copy_n(picked.row(y - 1), picked.width(), picked.row(y));
      } else {
        std::ranges::transform(columns, picked.row(y),
                               [row = raster.row(rows[y])](int x) { return row[x]; });
      }
    }
  });
  return picked;
}

}  // namespace

WorkingGrid::Axis::Axis(int pixels, double scale, bool mirrored)
    : size(pixels), working_size(std::max(1, static_cast<int>(std::lround(pixels * scale)))) {
  share = static_cast<double>(working_size) / size;
  offset = mirrored ? working_size - 0.5 - share / 2 : share / 2 - 0.5;
  slope = mirrored ? -share : share;
  for (int i = 0; i < size; ++i)
    nearest.push_back(std::clamp(Rounded(offset + slope * i + 0.5, false), 0, working_size - 1));
  for (int i = 0; i < working_size; ++i)
    middle.push_back(std::clamp(Rounded((i - offset) / slope + 0.5, false), 0, size - 1));
}

WorkingGrid::WorkingGrid(int width, int height, double scale, bool mirrored)
    : x_(width, scale, mirrored), y_(height, scale, false) {}

bool WorkingGrid::IsIdentity() const { return x_.slope == 1 && y_.slope == 1; }

template <typename T>
Raster<T> WorkingGrid::Enter(const Raster<T>& raster, Context& context) const {
  return IsIdentity() ? raster : Pick(raster, x_.middle, y_.middle, context);
}

template Raster<int32_t> WorkingGrid::Enter(const Raster<int32_t>&, Context&) const;
template Raster<uint8_t> WorkingGrid::Enter(const Raster<uint8_t>&, Context&) const;

Image WorkingGrid::Enter(const Image& image, Context& context) const {
  Image entered = Shrink(image, x_.working_size, y_.working_size, x_.slope < 0, context);
  entered.mask = EnterMask(image.mask, context);
  return entered;
}

WorkingFrame WorkingGrid::EnterFrame(const WorkingFrame& frame, Context& context) const {
  return IsIdentity() ? frame : WorkingFrame(Enter(frame.image(), context));
}

Raster<uint8_t> WorkingGrid::EnterMask(const Raster<uint8_t>& mask, Context& context) const {
  if (mask.empty()) return {};
  // A working pixel counts if any of its own do, so that all of those get a region.
  Raster<uint8_t> entered(x_.working_size, y_.working_size, 0);
  for (int y = 0; y < y_.size; ++y) {
    context.Poll();
    for (int x = 0; x < x_.size; ++x) entered(x_.nearest[x], y_.nearest[y]) |= mask(x, y);
  }
  return entered;
}

Field WorkingGrid::Enter(const Field& field, Context& context) const {
  Field entered;
  for (int c = 0; c < field.component_count(); ++c) {
    const auto share = static_cast<float>((c == 0 ? x_ : y_).share);
    entered.components.push_back(Enter(field[c], context));
    for (float& value : entered[c].values()) value *= share;
  }
  return entered;
}

StereoCamera WorkingGrid::Enter(StereoCamera camera) const {
  camera.fx *= x_.share;
  camera.fy *= y_.share;
  camera.cx =
      x_.offset + x_.slope * CenterColumnOf(camera, mirrored() ? View::kRight : View::kLeft);
  camera.cy = y_.offset + y_.slope * camera.cy;
  camera.disparity_offset *= x_.share;
  return camera;
}

AffineModel WorkingGrid::EnterVerticalOffset(const AffineModel& offset) const {
  // Mirrored views have changed places.
  return RegionModel{AffineModel(), offset}.Into(
      x_, {y_.offset, y_.slope, std::copysign(y_.share, x_.slope)})[1];
}

GivenRange WorkingGrid::Enter(GivenRange range) const {
  if (range.min) range.min = ScaleBound(*range.min, x_.working_size, x_.size, /*up=*/false);
  if (range.max) range.max = ScaleBound(*range.max, x_.working_size, x_.size, /*up=*/true);
  return range;
}

RegionLimits WorkingGrid::Enter(RegionLimits limits) const {
  const double area = static_cast<double>(limits.min_area) * x_.share * y_.share;
  // Leaving moves boundaries by part of a pixel, which must not make a region too small.
  const double rim = x_.share < 1 && limits.min_area > 1 ? 2 * std::sqrt(area) : 0;
  limits.min_area = Rounded(area + rim, /*up=*/true);
  return limits;
}

Partition WorkingGrid::Leave(const Partition& partition, const Image& image,
                             Context& context) const {
  Partition left = partition;
  std::vector<int> columns = x_.middle;
  if (x_.slope < 0) {
    std::ranges::reverse(columns);
    context.ForRows(left, [&](int y) { std::reverse(left.labels.row(y), left.labels.row(y + 1)); });
  }
  left.labels = EnlargeLabels(left.labels, columns, y_.middle, image, context);
  for (RegionModel& model : left.models) model = model.OutOf(x_, y_);
  return left;
}

std::array<double, 9> WorkingGrid::LeaveHomography(const std::array<double, 9>& homography) const {
  const Matrix3 enter{{x_.slope, 0, x_.offset}, {0, y_.slope, y_.offset}, {0, 0, 1}};
  const Matrix3 product = enter.inverse() * Matrix3::Map(homography.data()) * enter;
  return ArrayOf(product / product(2, 2));
}

Field WorkingGrid::Leave(const Field& field, Context& context) const {
  Field left;
  for (int c = 0; c < field.component_count(); ++c) {
    const auto stretch = static_cast<float>(1 / (c == 0 ? x_ : y_).share);
    Raster<float> stretched = field[c];
    for (float& value : stretched.values()) value *= stretch;
    left.components.push_back(Pick(stretched, x_.nearest, y_.nearest, context));
  }
  return left;
}

Matches WorkingGrid::Leave(const Matches& matches, Context& context) const {
  return {Leave(matches.field, context), Leave(matches.trust, context)};
}

Raster<uint8_t> WorkingGrid::Leave(const Raster<uint8_t>& raster, Context& context) const {
  return Pick(raster, x_.nearest, y_.nearest, context);
}

Range WorkingGrid::Leave(Range range) const {
  return {ScaleBound(range.min, x_.size, x_.working_size, /*up=*/true),
          ScaleBound(range.max, x_.size, x_.working_size, /*up=*/false)};
}

}  // namespace facet
