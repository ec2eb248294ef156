// Pixel grids: the raster itself, and the images and fields made of rasters.
// x runs right and y down; the top-left pixel's centre is (0, 0).

#ifndef FACET_RASTER_H_
#define FACET_RASTER_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace facet {
namespace raster_internal {

void* Allocate(size_t bytes);

struct Release {
  size_t bytes = 0;
  void operator()(void* memory) const noexcept;
};

}  // namespace raster_internal

// One value for each pixel, row after row with no padding. Copies are deep.
template <typename T>
class Raster {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  Raster() = default;
  // Leaves the values indeterminate, for a caller that writes them all.
  Raster(int width, int height)
      : width_(width),
        height_(height),
        values_(static_cast<T*>(raster_internal::Allocate(size() * sizeof(T))),
                {size() * sizeof(T)}) {
    std::uninitialized_default_construct_n(data(), size());
  }
  Raster(int width, int height, T value) : Raster(width, height) {
    std::fill_n(data(), size(), value);
  }
  Raster(const Raster& other) : Raster(other.width_, other.height_) {
    std::copy_n(other.data(), size(), data());
  }
  Raster(Raster&& other) noexcept { swap(other); }
  Raster& operator=(Raster other) noexcept {
    swap(other);
    return *this;
  }
  ~Raster() = default;

  int width() const { return width_; }
  int height() const { return height_; }
  size_t size() const { return static_cast<size_t>(width_) * static_cast<size_t>(height_); }
  bool empty() const { return size() == 0; }
  bool contains(int x, int y) const { return x >= 0 && y >= 0 && x < width_ && y < height_; }

  T* data() { return values_.get(); }
  const T* data() const { return values_.get(); }
  std::span<T> values() { return {data(), size()}; }
  std::span<const T> values() const { return {data(), size()}; }
  T* row(int y) { return data() + static_cast<ptrdiff_t>(y) * width_; }
  const T* row(int y) const { return data() + static_cast<ptrdiff_t>(y) * width_; }
  T& operator()(int x, int y) { return row(y)[x]; }
  const T& operator()(int x, int y) const { return row(y)[x]; }
  T& operator[](size_t index) { return values_[index]; }
  const T& operator[](size_t index) const { return values_[index]; }

  void swap(Raster& other) noexcept {
    std::swap(width_, other.width_);
    std::swap(height_, other.height_);
    values_.swap(other.values_);
  }

  friend bool operator==(const Raster& a, const Raster& b) {
    return a.width_ == b.width_ && std::equal(a.data(), a.data() + a.size(),  //
                                              b.data(), b.data() + b.size());
  }

 private:
  int width_ = 0;
  int height_ = 0;
  std::unique_ptr<T[], raster_internal::Release> values_;
};

// A decoded picture. Integer samples are divided by their type's maximum, so they lie in [0, 1].
struct Image {
  std::vector<Raster<float>> channels;  // Grey; or red, green and blue.
  int bit_depth = 8;                    // Of the source's samples: 8, 16, or 32 for floats.
  Raster<uint8_t> mask;  // Empty, or 0 at the pixels to leave out, such as transparent ones.

  int width() const { return channels.empty() ? 0 : channels[0].width(); }
  int height() const { return channels.empty() ? 0 : channels[0].height(); }
};

// A displacement for each pixel of the first image, in pixels. NaN marks an unknown value.
//   One component, disparity: left(x, y) shows the same point as right(x - d, y).
//   Two components, flow: frame1(x, y) shows the same point as frame2(x + u, y + v).
struct Field {
  std::vector<Raster<float>> components;

  int width() const { return components.empty() ? 0 : components[0].width(); }
  int height() const { return components.empty() ? 0 : components[0].height(); }
  int component_count() const { return static_cast<int>(components.size()); }
  bool empty() const { return components.empty(); }
  Raster<float>& operator[](int component) { return components[component]; }
  const Raster<float>& operator[](int component) const { return components[component]; }

  friend bool operator==(const Field&, const Field&) = default;
};

}  // namespace facet

#endif  // FACET_RASTER_H_
