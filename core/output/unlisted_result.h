// Recognising the results of facet's first release, which kept no list of its files.

#ifndef FACET_CORE_OUTPUT_UNLISTED_RESULT_H_
#define FACET_CORE_OUTPUT_UNLISTED_RESULT_H_

#include <filesystem>

#include "core/output/file_list.h"

namespace facet {

// Lists the files that such a result in `dir` can be shown to have written. The names and layouts
// that it knows are those of that release, so a new kind of result file needs nothing here.
void ListUnlistedResult(const std::filesystem::path& dir, FileList& list);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_UNLISTED_RESULT_H_
