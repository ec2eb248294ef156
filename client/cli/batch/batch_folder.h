// One pair's folder in a batch: its result, and a stamp that lets a later run skip it.

#ifndef FACET_CLIENT_CLI_BATCH_BATCH_FOLDER_H_
#define FACET_CLIENT_CLI_BATCH_BATCH_FOLDER_H_

#include <filesystem>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "client/cli/pair/pair_job.h"
#include "core/output/preview.h"

namespace facet {

struct Stamp {
  std::string fingerprint;
  ColorScale needed;   // What this field would get alone.
  ColorScale painted;  // What its preview has.
};

// Changes with all that decides the files. It goes by content, so moving the images costs nothing.
std::string Fingerprint(const ServerInfo& solver, const PairJob& job, const Extras& extras);

// The folder's stamp, if it has this fingerprint.
std::optional<Stamp> FindStamp(const std::filesystem::path& dir, const std::string& fingerprint);

absl::Status AddStamp(ResultFolder& folder, const Stamp& stamp);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_BATCH_BATCH_FOLDER_H_
