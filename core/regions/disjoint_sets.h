// Union-find.

#ifndef FACET_CORE_REGIONS_DISJOINT_SETS_H_
#define FACET_CORE_REGIONS_DISJOINT_SETS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

namespace facet {

class DisjointSets {
 public:
  explicit DisjointSets(size_t count) {
    parent_.reserve(count);
    Grow(count);
  }

  // Adds items, each a set of its own, until there are `count`.
  void Grow(size_t count) {
    while (parent_.size() < count) parent_.push_back(static_cast<int32_t>(parent_.size()));
  }

  int32_t Find(int32_t item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  // `root` goes on to stand for both sets.
  void Attach(int32_t other_root, int32_t root) { parent_[other_root] = root; }

  // Joins two sets under the lower of their roots.
  void Join(int32_t a, int32_t b) {
    a = Find(a);
    b = Find(b);
    if (a < b) Attach(b, a);
    if (b < a) Attach(a, b);
  }

  // Numbers the sets from 0 in the order of their roots. Gives each item's number, and the roots.
  std::vector<int32_t> Number(std::vector<int32_t>& roots) {
    const auto count = static_cast<int32_t>(parent_.size());
    std::vector<int32_t> number(count);
    roots.clear();
    for (int32_t item = 0; item < count; ++item) {
      if (parent_[item] != item) continue;
      number[item] = static_cast<int32_t>(roots.size());
      roots.push_back(item);
    }
    for (int32_t item = 0; item < count; ++item) number[item] = number[Find(item)];
    return number;
  }

 private:
  std::vector<int32_t> parent_;
};

}  // namespace facet

#endif  // FACET_CORE_REGIONS_DISJOINT_SETS_H_
