// One pair's folder in a batch: its result, and a record that lets a later run skip it.

#ifndef FACET_CLIENT_CLI_BATCH_BATCH_FOLDER_H_
#define FACET_CLIENT_CLI_BATCH_BATCH_FOLDER_H_

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/pair/pair_job.h"
#include "core/output/preview.h"
#include "facet/options.h"
#include "facet/result.h"

namespace facet {

struct PairRecord {
  std::string fingerprint;
  ColorScale needed;   // What this field would get alone.
  ColorScale painted;  // What its preview has.
  std::vector<std::string> files;
};

// Changes with all that decides the files. It goes by content, so moving the images costs nothing.
std::string Fingerprint(const std::string& solver_version, const PairJob& job,
                        const Extras& extras);

// The folder's record, if it has this fingerprint and all of its files are still there.
std::optional<PairRecord> FindFinished(const std::filesystem::path& dir,
                                       const std::string& fingerprint);

// Writes the result and its record together, and sets `record.files`. Returns notes for the user.
absl::StatusOr<std::vector<std::string>> WritePair(ResultFolder& folder, const PairJob& job,
                                                   const Extras& extras, const PairResults& results,
                                                   PairRecord& record);

// Brings the previews to `scale`, without solving.
absl::Status Repaint(ResultFolder& folder, Problem problem, PairRecord record, ColorScale scale);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_BATCH_BATCH_FOLDER_H_
