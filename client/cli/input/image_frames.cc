// Clips that have an image file for each frame.

#include <algorithm>
#include <functional>
#include <iterator>
#include <set>
#include <string_view>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/cli/input/footage.h"
#include "client/cli/input/text_lists.h"
#include "core/base/status.h"
#include "core/io/file.h"

namespace facet {
namespace {

namespace fs = std::filesystem;

using Paths = std::vector<std::string>;

class ImageFrames : public Footage {
 public:
  // `frames` has the `files` by number. In place of a missing one, it has its partner.
  ImageFrames(const std::string& name, const Paths& files, Paths frames, bool timed)
      : Footage({.name = name, .paths = files, .total = std::ssize(frames)}),
        own_(files.begin(), files.end()),
        frames_(std::move(frames)),
        timed_(timed) {}

  absl::StatusOr<std::optional<Picture>> Read(int64_t number, const WarningSink& warn) override {
    if (number >= std::ssize(frames_)) return std::nullopt;
    const std::string& path = frames_[number];
    if (!own_.contains(path)) {
      warn(absl::StrFormat("%s has no partner of its name in %s, and is skipped [FRAMES_MISSING]",
                           path, facts().name));
      return Picture();
    }
    FACET_ASSIGN_OR_RETURN(std::string bytes, ReadFile(path));
    return Picture{std::move(bytes), timed_ ? TimeInName(path) : std::nullopt};
  }

  std::string Name(int64_t number) const override { return frames_[number]; }

 private:
  const std::set<std::string> own_;
  const Paths frames_;
  const bool timed_;
};

// Removes a whole number or one other character from the text's start. The keys of numbers sort by
// value, however long they are.
std::pair<char, std::pair<size_t, std::string_view>> TakeKey(std::string_view& text) {
  const size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const char kind = digits > 0 ? '0' : text[0];
  std::string_view number = text.substr(0, digits);
  while (number.starts_with('0')) number.remove_prefix(1);
  text.remove_prefix(std::max<size_t>(digits, 1));
  return {kind, {number.size(), number}};
}

bool NaturallyBefore(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty()) {
    if (const auto order = TakeKey(a) <=> TakeKey(b); std::is_neq(order)) return std::is_lt(order);
  }
  return !b.empty();
}

bool AreTimes(const Paths& paths) {
  return std::ranges::all_of(paths, [](const auto& path) { return TimeInName(path).has_value(); });
}

// The order of frames in a folder, whatever their extensions. As times, 1.25 comes before 1.5.
struct NameOrder {
  bool operator()(const fs::path& a, const fs::path& b) const {
    return by_time ? TimeInName(a) < TimeInName(b)
                   : NaturallyBefore(a.stem().string() + '.', b.stem().string() + '.');
  }

  bool by_time;
};

// A shell sorts by bytes, or as a dictionary does: without regard to case and punctuation.
bool IsAlphabetical(const Paths& paths) {
  return std::ranges::is_sorted(paths) || std::ranges::is_sorted(paths, {}, [](std::string path) {
           std::erase_if(path, absl::ascii_ispunct);
           return absl::AsciiStrToLower(path);
         });
}

// Those that are not hidden and are wanted, in the order of their numbers.
absl::StatusOr<Paths> FilesIn(const std::string& dir, bool (*wanted)(const fs::path&)) {
  Paths paths;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(dir, error)) {
    if (!entry.path().filename().string().starts_with('.') && wanted(entry))
      paths.push_back(entry.path());
  }
  if (error) return BadInput("FILE_UNREADABLE", "cannot read " + dir + ": " + error.message());
  std::ranges::sort(paths);  // Settles ties, as between 1.png and 01.png.
  std::ranges::stable_sort(paths, NameOrder{AreTimes(paths)});
  return paths;
}

bool IsImage(const fs::path& path) {
  return KindOf(path) == FileKind::kTiff || KindOf(path) == FileKind::kOtherImage;
}

absl::StatusOr<Paths> ImagesIn(const std::string& dir, bool timed) {
  FACET_ASSIGN_OR_RETURN(Paths paths, FilesIn(dir, IsImage));
  if (paths.empty()) {
    return BadInput("TOO_FEW_FRAMES",
                    dir + " holds no images; give the folder that has the " +
                        "frames themselves, as PNG, JPEG, TIFF, BMP, WebP or PNM");
  }
  const NameOrder before = {AreTimes(paths)};
  const auto tie = std::ranges::adjacent_find(paths, std::not_fn(before));
  if (!timed || !before.by_time || tie == paths.end()) return paths;
  return BadInput("TIME_INVALID",
                  "the names of %s and %s are the same time; remove one of them, or give the times "
                  "with --fps or --times",
                  tie[0], tie[1]);
}

}  // namespace

absl::StatusOr<Paths> FieldsIn(const std::string& dir) {
  if (KindOf(dir) != FileKind::kFolder)
    return BadInput("USAGE",
                    dir + " is no folder; for a clip, give one with a field for each step");
  // Networks often save a picture of each field beside it.
  FACET_ASSIGN_OR_RETURN(Paths paths, FilesIn(dir, [](const fs::path& path) {
                           const std::string extension =
                               absl::AsciiStrToLower(path.extension().string());
                           return extension == ".pfm" || extension == ".flo" || extension == ".npy";
                         }));
  if (paths.empty()) {
    FACET_ASSIGN_OR_RETURN(paths, FilesIn(dir, IsImage));
  }
  if (paths.empty())
    return BadInput(
        "CLIP_LENGTH_MISMATCH",
        dir + " holds no fields; give one for each step, as PFM, FLO, NPY, PNG or TIFF");
  return paths;
}

std::unique_ptr<Footage> OpenImageList(Paths paths, bool timed) {
  const bool times = AreTimes(paths);
  const auto before = [times](const std::string& a, const std::string& b) {
    return times ? TimeInName(a) < TimeInName(b) : NaturallyBefore(a, b);
  };
  const auto jump = std::ranges::is_sorted_until(paths, before);
  const bool backward =
      std::ranges::is_sorted(paths, [&](const auto& a, const auto& b) { return before(b, a); });
  if (jump != paths.end() && !backward && IsAlphabetical(paths)) {
    Say(absl::StrFormat(
        "facet: warning: the frames are in a shell's order, in which %s comes before %s; they are "
        "solved in the order of their numbers [FRAME_ORDER]",
        jump[-1], jump[0]));
    std::ranges::stable_sort(paths, before);
  }
  // In an order of the user's own, the names no longer tell when a frame is shown.
  const bool rising = std::ranges::adjacent_find(paths, std::not_fn(before)) == paths.end();
  return std::make_unique<ImageFrames>("the list of frames", paths, paths,
                                       timed && times && rising);
}

absl::StatusOr<std::unique_ptr<Footage>> OpenImageFolder(const std::string& dir, bool timed) {
  FACET_ASSIGN_OR_RETURN(const Paths paths, ImagesIn(dir, timed));
  return std::make_unique<ImageFrames>(dir, paths, paths, timed && AreTimes(paths));
}

absl::StatusOr<std::pair<std::unique_ptr<Footage>, std::unique_ptr<Footage>>> OpenImageFolders(
    const std::string& left, const std::string& right, bool timed) {
  FACET_ASSIGN_OR_RETURN(const Paths lefts, ImagesIn(left, timed));
  FACET_ASSIGN_OR_RETURN(const Paths rights, ImagesIn(right, timed));
  const bool times = AreTimes(lefts);
  const auto view = [&](const std::string& dir, const Paths& own, const Paths& other) {
    Paths all;
    if (times == AreTimes(rights))
      std::ranges::set_union(own, other, std::back_inserter(all), NameOrder{times});
    const size_t shared = all.empty() ? 0 : own.size() + other.size() - all.size();
    const bool by_name = 2 * shared > std::max(own.size(), other.size());
    return std::make_unique<ImageFrames>(dir, own, by_name ? all : own, timed && times);
  };
  return std::pair<std::unique_ptr<Footage>, std::unique_ptr<Footage>>(view(left, lefts, rights),
                                                                       view(right, rights, lefts));
}

}  // namespace facet
