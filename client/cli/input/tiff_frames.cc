// A TIFF file of many pages as a clip.

#include <sys/mman.h>
#include <tiffio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "client/cli/input/footage.h"
#include "core/base/status.h"
#include "core/io/file.h"

namespace facet {
namespace {

using Tiff = std::unique_ptr<TIFF, decltype(&TIFFClose)>;
using TiffOptions = std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)>;

// With them libtiff prints nothing.
TiffOptions QuietOptions() {
  const auto ignore = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
  TiffOptions options(TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), ignore, nullptr);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), ignore, nullptr);
  return options;
}

struct Stack {
  Tiff tiff = {nullptr, TIFFClose};
  std::vector<uint64_t> pages;  // Their places in the file.
  bool whole = false;           // Else the last one points to a next that cannot be read.
};

Stack OpenStack(const std::string& path) {
  Stack stack;
  std::error_code ignored;
  if (KindOf(path) != FileKind::kTiff || !std::filesystem::is_regular_file(path, ignored))
    return stack;
  // "m" reads the file in place of mapping it, and "c" leaves the strips as they are stored.
  stack.tiff.reset(TIFFOpenExt(path.c_str(), "rmc", QuietOptions().get()));
  TIFF* tiff = stack.tiff.get();
  if (tiff == nullptr) return stack;
  do {
    uint32_t type = 0;
    TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &type);
    if ((type & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0)
      stack.pages.push_back(TIFFCurrentDirOffset(tiff));
    stack.whole = TIFFLastDirectory(tiff) != 0;
  } while (!stack.whole && TIFFReadDirectory(tiff) != 0);
  return stack;
}

template <typename... Values>
void CopyTag(TIFF* from, TIFF* to, uint32_t tag, Values... values) {
  if (TIFFGetField(from, tag, &values...) != 0) TIFFSetField(to, tag, values...);
}

bool CopyPage(TIFF* from, TIFF* to) {
  for (const uint32_t tag : {TIFFTAG_IMAGEWIDTH, TIFFTAG_IMAGELENGTH, TIFFTAG_ROWSPERSTRIP,
                             TIFFTAG_TILEWIDTH, TIFFTAG_TILELENGTH}) {
    if (tag != TIFFTAG_ROWSPERSTRIP || TIFFIsTiled(from) == 0) CopyTag(from, to, tag, uint32_t{});
  }
  for (const uint32_t tag :
       {TIFFTAG_BITSPERSAMPLE, TIFFTAG_SAMPLESPERPIXEL, TIFFTAG_SAMPLEFORMAT, TIFFTAG_PHOTOMETRIC,
        TIFFTAG_PLANARCONFIG, TIFFTAG_FILLORDER, TIFFTAG_ORIENTATION, TIFFTAG_COMPRESSION}) {
    CopyTag(from, to, tag, uint16_t{});
  }
  // Only some codecs know this tag. To the others it is a list.
  if (const TIFFField* field = TIFFFindField(from, TIFFTAG_PREDICTOR, TIFF_ANY);
      field != nullptr && TIFFFieldPassCount(field) == 0) {
    CopyTag(from, to, TIFFTAG_PREDICTOR, uint16_t{});
  }
  uint16_t* const list = nullptr;
  CopyTag(from, to, TIFFTAG_EXTRASAMPLES, uint16_t{}, list);
  CopyTag(from, to, TIFFTAG_COLORMAP, list, list, list);

  const bool tiled = TIFFIsTiled(from) != 0;
  const uint32_t blocks = tiled ? TIFFNumberOfTiles(from) : TIFFNumberOfStrips(from);
  // Blocks may overlap, and claim any size.
  uint64_t budget =
      std::min<uint64_t>(TIFFGetSizeProc(from)(TIFFClientdata(from)), kMaxPictureBytes);
  for (uint32_t i = 0; i < blocks; ++i) {
    const uint64_t size = TIFFGetStrileByteCount(from, i);
    if (size > budget) return false;
    budget -= size;
    std::string block(size, '\0');
    const tmsize_t count = std::ssize(block);
    if ((tiled ? TIFFReadRawTile : TIFFReadRawStrip)(from, i, block.data(), count) != count ||
        (tiled ? TIFFWriteRawTile : TIFFWriteRawStrip)(to, i, block.data(), count) != count) {
      return false;
    }
  }
  return TIFFWriteDirectory(to) != 0;
}

absl::Status DamagedAt(const std::string& path, int64_t page) {
  return BadInput("FILE_DAMAGED",
                  "%s is cut off or damaged at frame %d, or is no TIFF file; get a whole copy",
                  path, page);
}

class TiffFrames : public Footage {
 public:
  TiffFrames(const std::string& path, Stack stack)
      : Footage({.name = path, .paths = {path}, .total = std::ssize(stack.pages)}),
        stack_(std::move(stack)) {}

  absl::StatusOr<std::optional<Picture>> Read(int64_t number, const WarningSink&) override {
    const int64_t total = std::ssize(stack_.pages);
    if (number >= total && stack_.whole) return std::nullopt;
    TIFF* from = stack_.tiff.get();
    if (number >= total || TIFFSetSubDirectory(from, stack_.pages[number]) == 0)
      return DamagedAt(facts().name, std::min(number, total));
    const int file = memfd_create("page", MFD_CLOEXEC);
    // The copy keeps the order of the bytes, as its samples are not touched. It closes the file.
    const Tiff copy(
        TIFFFdOpenExt(file, "page", TIFFIsBigEndian(from) != 0 ? "wb" : "wl", QuietOptions().get()),
        TIFFClose);
    if (!copy) return absl::ErrnoToStatus(errno, "cannot hold " + Name(number) + " in memory");
    if (!CopyPage(from, copy.get())) return DamagedAt(facts().name, number);
    std::string bytes(lseek(file, 0, SEEK_END), '\0');
    if (pread(file, bytes.data(), bytes.size(), 0) != std::ssize(bytes))
      return DamagedAt(facts().name, number);
    return Picture{std::move(bytes)};
  }

 private:
  const Stack stack_;
};

}  // namespace

int64_t CountTiffPages(const std::string& path) { return std::ssize(OpenStack(path).pages); }

absl::StatusOr<std::unique_ptr<Footage>> OpenTiffPages(const std::string& path) {
  Stack stack = OpenStack(path);
  if (!stack.tiff) return DamagedAt(path, 0);
  return std::make_unique<TiffFrames>(path, std::move(stack));
}

}  // namespace facet
