// A calibration file as named values, whatever its syntax.

#ifndef FACET_CORE_IO_CALIBRATION_ENTRIES_H_
#define FACET_CORE_IO_CALIBRATION_ENTRIES_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/status.h"

namespace facet {

// Case and underscores in names do not count, so camera_matrix_1 is cameraMatrix1.
class Entries {
 public:
  void Add(std::string_view name, std::string_view text);
  void Merge(const Entries& other);

  bool Has(std::string_view name) const;
  // The first of these names that is present, or else the first of all.
  std::string_view Choose(std::initializer_list<std::string_view> names) const;

  // These refuse an entry that is missing, or that was given twice with different values.
  absl::StatusOr<std::string> Text(std::string_view name) const;
  absl::StatusOr<std::vector<double>> Numbers(std::string_view name) const;
  absl::StatusOr<double> Number(std::string_view name) const;
  absl::StatusOr<double> NumberOr(std::string_view name, double if_missing) const;
  template <size_t Count>
  absl::StatusOr<std::array<double, Count>> Array(std::string_view name) const {
    FACET_ASSIGN_OR_RETURN(const std::vector<double> numbers, Exactly(Count, name));
    std::array<double, Count> array = {};
    std::ranges::copy(numbers, array.begin());
    return array;
  }

 private:
  struct Entry {
    std::string text;
    bool ambiguous = false;
  };

  absl::StatusOr<std::vector<double>> Exactly(size_t count, std::string_view name) const;

  std::map<std::string, Entry> entries_;
};

// Whether a value is one of these names. As with entries, case and underscores do not count.
bool IsAnyOf(std::string_view value, std::initializer_list<std::string_view> names);

// The start of some text from a file, fit for a message.
std::string Excerpt(std::string_view text);

// One entry, which holds all but the comments.
inline constexpr char kWholeText[] = "the file";
Entries ReadBare(std::string_view text);
// Lines of "name=value" or "name: value". Other lines are passed over.
Entries ReadLines(std::string_view text);
// Each name is "section.name". Also gives the number of the first line that is not INI, or 0.
std::pair<Entries, int> ReadIni(std::string_view text);
// YAML or JSON. A matrix's value is its `data`, and that of nested lists is all their items. What
// lies deeper is named by its path, such as "cam0.intrinsics" or "cameras.2.width".
absl::StatusOr<Entries> ReadYaml(std::string_view text);
// A matrix's value is its `data`, and anything else nested is passed over.
absl::StatusOr<Entries> ReadXml(std::string_view text);

}  // namespace facet

#endif  // FACET_CORE_IO_CALIBRATION_ENTRIES_H_
