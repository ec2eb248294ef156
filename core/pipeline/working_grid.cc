#include "core/pipeline/working_grid.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/pipeline/option_table.h"

namespace facet {
namespace {

// Calls add(pixel, weight) for the pixels under a tent of that radius. The weights add up to 1.
template <typename Add>
void ForTent(double centre, double radius, int size, Add add) {
  const int first = std::max(0, static_cast<int>(std::floor(centre - radius)) + 1);
  const int last = std::min(size - 1, static_cast<int>(std::ceil(centre + radius)) - 1);
  double total = 0;
  for (int i = first; i <= last; ++i) total += radius - std::abs(i - centre);
  for (int i = first; i <= last; ++i)
    add(i, static_cast<float>((radius - std::abs(i - centre)) / total));
}

int Rounded(double value, bool up) {
  return static_cast<int>(up ? std::ceil(value) : std::floor(value));
}

// Multiplies the range by to / from. It is rounded outwards on the way to the fewer pixels and
// inwards on the way back, so that a found range, given again, is the same one there.
void ScaleRange(int to, int from, Options& options) {
  for (const auto bound :
       {&Options::min_disparity, &Options::max_disparity, &Options::max_motion}) {
    if (!(options.*bound)) continue;
    const bool up = (bound == &Options::min_disparity) == (to > from);
    options.*bound =
        std::clamp(Rounded(1.0 * *(options.*bound) * to / from, up), -kMaxRange, kMaxRange);
  }
}

}  // namespace

WorkingGrid::Axis::Axis(int pixels, double scale, bool mirrored)
    : size(pixels),
      working_size(std::max(1, static_cast<int>(std::lround(pixels * scale)))),
      offset(mirrored ? working_size - 0.5 - share() / 2 : share() / 2 - 0.5),
      slope(mirrored ? -share() : share()),
      nearest(size) {
  for (int i = 0; i < size; ++i)
    nearest[i] = std::clamp(Rounded(offset + slope * i + 0.5, false), 0, working_size - 1);
}

int WorkingGrid::Axis::Middle(int working) const {
  return std::clamp(Rounded((working - offset) / slope + 0.5, false), 0, size - 1);
}

WorkingGrid::WorkingGrid(int width, int height, double scale, bool mirrored)
    : x_(width, scale, mirrored), y_(height, scale, false) {}

bool WorkingGrid::IsIdentity() const { return x_.slope == 1 && y_.slope == 1; }

Raster<float> WorkingGrid::Shrink(const Raster<float>& raster, Context& context) const {
  struct Tap {
    int from;
    int to;
    float weight;
  };
  std::vector<Tap> taps;
  for (int x = 0; x < x_.working_size; ++x) {
    ForTent((x - x_.offset) / x_.slope, 1 / x_.share(), x_.size,
            [&](int from, float weight) { taps.push_back({from, x, weight}); });
  }
  Raster<float> small(x_.working_size, y_.working_size, 0);
  std::vector<std::vector<float>> rows;
  context.ParallelFor(small.height(), rows, [&](int y, std::vector<float>& row) {
    row.assign(x_.size, 0);
    ForTent((y - y_.offset) / y_.slope, 1 / y_.share(), y_.size, [&](int from, float weight) {
      VectorFor(0, x_.size, [weight, in = raster.row(from), sum = row.data()](int x) {
        sum[x] += weight * in[x];
      });
    });
    for (const Tap& tap : taps) small(tap.to, y) += tap.weight * row[tap.from];
  });
  return small;
}

Image WorkingGrid::Enter(const Image& image, Context& context) const {
  Image entered = {.bit_depth = image.bit_depth};
  for (const Raster<float>& channel : image.channels)
    entered.channels.push_back(Shrink(channel, context));
  if (image.mask.empty()) return entered;
  // A working pixel counts if any of its own do, so that all of those get a region.
  entered.mask = Raster<uint8_t>(x_.working_size, y_.working_size, 0);
  for (int y = 0; y < y_.size; ++y) {
    context.Poll();
    for (int x = 0; x < x_.size; ++x)
      entered.mask(x_.nearest[x], y_.nearest[y]) |= image.mask(x, y);
  }
  return entered;
}

// For fields and labels, where a mean across a jump would belong to neither side.
template <typename T>
Raster<T> WorkingGrid::Pick(const Raster<T>& raster, Context& context) const {
  Raster<T> picked(x_.working_size, y_.working_size);
  context.ForRows(picked, [&](int y) {
    const T* row = raster.row(y_.Middle(y));
    for (int x = 0; x < picked.width(); ++x) picked(x, y) = row[x_.Middle(x)];
  });
  return picked;
}

Field WorkingGrid::Enter(const Field& field, Context& context) const {
  Field entered;
  for (int c = 0; c < field.component_count(); ++c) {
    const auto share = static_cast<float>((c == 0 ? x_ : y_).share());
    for (float& value : entered.components.emplace_back(Pick(field[c], context)).values())
      value *= share;
  }
  return entered;
}

AffineModel WorkingGrid::Enter(const AffineModel& model, double factor) const {
  return {factor * model.At(-x_.offset / x_.slope, -y_.offset / y_.slope),
          factor * model.dx / x_.slope, factor * model.dy / y_.slope};
}

Past WorkingGrid::Enter(const Past& past, Context& context) const {
  if (past.empty()) return {};
  Partition regions = {2, Pick(past.regions.labels, context), past.regions.models};
  for (Model& model : regions.models)
    model = {Enter(model[0], x_.share()), Enter(model[1], y_.share())};
  return {std::move(regions), Pick(past.confidence, context)};
}

AffineModel WorkingGrid::EnterVerticalOffset(const AffineModel& offset) const {
  // Mirrored views have changed places.
  return Enter(offset, x_.slope < 0 ? -y_.share() : y_.share());
}

Options WorkingGrid::Enter(Options options) const {
  ScaleRange(x_.working_size, x_.size, options);
  if (options.min_region_size)
    options.min_region_size = Rounded(*options.min_region_size * x_.share() * y_.share(), true);
  return options;
}

template <typename T>
Raster<T> WorkingGrid::Enlarge(const Raster<T>& raster, Context& context) const {
  Raster<T> large(x_.size, y_.size);
  context.ForRows(large, [&](int y) {
    const T* row = raster.row(y_.nearest[y]);
    for (int x = 0; x < large.width(); ++x) large(x, y) = row[x_.nearest[x]];
  });
  return large;
}

Partition WorkingGrid::Leave(const Partition& partition, Context& context) const {
  Partition left = {partition.components, Enlarge(partition.labels, context), partition.models,
                    partition.overflowed};
  for (Model& model : left.models) {
    for (int c = 0; c < left.components; ++c) {
      const double share = (c == 0 ? x_ : y_).share();
      model[c] = {model[c].At(x_.offset, y_.offset) / share, model[c].dx * x_.slope / share,
                  model[c].dy * y_.slope / share};
    }
  }
  return left;
}

Raster<uint8_t> WorkingGrid::Leave(const Raster<uint8_t>& raster, Context& context) const {
  return Enlarge(raster, context);
}

Options WorkingGrid::Leave(Options options, const Options& given) const {
  ScaleRange(x_.size, x_.working_size, options);
  for (const auto member : {&Options::min_disparity, &Options::max_disparity, &Options::max_motion,
                            &Options::min_region_size}) {
    if (given.*member) options.*member = given.*member;
  }
  options.max_disparity = std::max(options.max_disparity, options.min_disparity);
  return options;
}

}  // namespace facet
