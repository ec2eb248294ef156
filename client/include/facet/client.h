// The reference client of facet.v1.PartitionService. No gRPC or protobuf type shows here.

#ifndef FACET_CLIENT_H_
#define FACET_CLIENT_H_

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "facet/calibration.h"
#include "facet/options.h"
#include "facet/result.h"
#include "facet/solve.h"

namespace facet {

// An image in the caller's memory: a whole file, such as a PNG, or raw pixels.
struct ImageView {
  // Samples wider than a byte are little-endian.
  enum class Format { kFile, kGray8, kGray16, kGrayFloat, kRgb8, kBgr8, kRgba8, kBgra8 };

  std::string_view bytes;
  Format format = Format::kFile;
  int width = 0;  // These three are for raw pixels.
  int height = 0;
  int64_t stride = 0;  // Bytes from one row to the next; 0 for rows without padding.
};

// As ReadCalibration takes them.
struct CalibrationFiles {
  std::vector<std::string_view> contents;
  std::optional<LengthUnit> unit;
  std::optional<std::array<int, 2>> cameras;
};

struct Request {
  ImageView first;   // The left view, or the earlier frame.
  ImageView second;  // The right view, or the later frame.
  Options options;
  // Another method's field as a whole file, in place of facet's own matching.
  std::optional<std::string_view> initial;
  std::optional<double> initial_scale;  // What its values were multiplied by.
  std::optional<ImageView> mask;        // Black where pixels of the first image are to be left out.
  // These two are for disparity.
  std::variant<std::monostate, CalibrationFiles, StereoCamera> calibration;
  bool side_by_side = false;  // `first` holds both views, and `second` is empty.
  RasterChoice rasters;
  // The chance that each value of `initial` is right: a grey image, or floats from 0 to 1.
  std::optional<std::string_view> initial_confidence;
};

// Another method's field for one step of a clip. The members are as in Request.
struct InitialField {
  std::string_view field;
  std::optional<double> scale;
  std::optional<std::string_view> confidence;
};

struct Frame {
  ImageView image;
  std::optional<ImageView> mask;        // Black where its pixels are to be left out.
  std::optional<double> time;           // When it was taken, in seconds. Times must rise.
  std::optional<InitialField> initial;  // The flow from the frame before to this one.
};

// The two callbacks are required. They take turns on the calling thread, so a step is delivered
// before the frame after it is asked for. An error from either ends the call with that error.
struct SequenceRequest {
  // Returns nothing after the last frame. It may wait, as for a camera, up to the server's limit on
  // idle calls. The frame's bytes must last until the next callback.
  std::function<absl::StatusOr<std::optional<Frame>>()> next_frame;
  // Gets the flow from the frame before the newest to the newest.
  std::function<absl::Status(Result)> on_step;
  Options options;
  RasterChoice rasters;
};

struct StereoFrame {
  ImageView left;
  ImageView right;                // Empty with `side_by_side`.
  std::optional<ImageView> mask;  // Black where pixels of the left view are to be left out.
  std::optional<double> time;     // When it was taken, in seconds. Times must rise.
  std::optional<InitialField> initial;
};

// The callbacks are as in SequenceRequest, but each frame has a step of its own.
struct DisparitySequenceRequest {
  std::function<absl::StatusOr<std::optional<StereoFrame>>()> next_frame;
  std::function<absl::Status(Result)> on_step;
  Options options;
  std::variant<std::monostate, CalibrationFiles, StereoCamera> calibration;
  bool side_by_side = false;  // Each `left` holds both views.
  RasterChoice rasters;
};

// How a call runs. The callbacks run on the calling thread; slow ones only miss events.
struct CallControl {
  std::optional<std::chrono::milliseconds> timeout;  // For the whole call, with queue and retries.
  std::stop_token stop;                              // Cancels the call from any thread.
  std::function<void(int position)> on_queued;       // 1 is next.
  std::function<void(const Progress&)> on_progress;  // In a sequence, of the step under way.
  // These lower the server's own limits for this call.
  std::optional<int> threads;
  std::optional<int64_t> max_pixels;
};

struct ServerInfo {
  std::string version;
  std::string simd_target;
  std::vector<std::string> presets;  // Those that this client knows too.
  int workers = 0;                   // Solves that run at once.
  int threads = 0;                   // For one that runs alone.
  int queue = 0;                     // Calls that may wait for a worker.
  int64_t max_pixels = 0;
  int64_t max_request_bytes = 0;
  int64_t memory_limit_bytes = 0;
  std::string build;  // Differs between any two builds of the solver.
};

struct ConnectOptions {
  bool tls = false;  // Any of the next three implies it.
  // PEM text: the authority that signed the server's certificate, if the system does not know it;
  // and the client's own certificate chain and key, if the server asks for them.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  std::string token;  // A bearer token. Beyond this machine it needs TLS, or `insecure`.
  // A solve that finds the server full or unavailable is tried again, within its timeout.
  int max_attempts = 5;
  // Send the token without TLS, also to an address that is neither loopback nor a Unix socket.
  bool insecure = false;
};

struct EmbedOptions {
  std::optional<int> threads;  // For all solves together. Unset or 0: one for each CPU.
  std::optional<int64_t> max_pixels;
  int calls = 1;  // Solves that run at once; the others queue.
};

// Thread-safe. Copies share one connection.
//
// Calls fail with INVALID_ARGUMENT for a request that can never succeed, RESOURCE_EXHAUSTED when
// the server is full now, UNAVAILABLE when it cannot be reached, UNAUTHENTICATED,
// DEADLINE_EXCEEDED and CANCELLED.
class Client {
 public:
  // For the server at HOST:PORT. The first call makes the connection.
  static Client Connect(const std::string& address, const ConnectOptions& options = {});

  // Starts the real service inside this process, for as long as the client lives. Fails with
  // INVALID_ARGUMENT for a senseless option, and RESOURCE_EXHAUSTED if threads cannot be made.
  // It is in facet::client, and not in facet::remote_client.
  static absl::StatusOr<Client> Embed(const EmbedOptions& options = {});

  absl::StatusOr<Result> Disparity(const Request& request, const CallControl& control = {}) const;
  absl::StatusOr<Result> Flow(const Request& request, const CallControl& control = {}) const;

  // The flow along a clip of two frames or more, in regions and objects that carry a `track_id`.
  // If the server is lost or drains, another attempt goes on from the last step. The next step then
  // has the warning STREAM_RESUMED, and its tracks have new ids.
  absl::Status FlowSequence(const SequenceRequest& request, const CallControl& control = {}) const;
  // The same for the disparity along a stereo clip.
  absl::Status DisparitySequence(const DisparitySequenceRequest& request,
                                 const CallControl& control = {}) const;

  absl::StatusOr<ServerInfo> GetServerInfo(const CallControl& control = {}) const;

  // OK if the standard health service says that the server takes calls.
  absl::Status CheckHealth(const CallControl& control = {}) const;

 private:
  struct Connection;
  explicit Client(std::shared_ptr<const Connection> connection);

  std::shared_ptr<const Connection> connection_;
};

}  // namespace facet

#endif  // FACET_CLIENT_H_
