// The client's own types to and from the API's messages.

#include <string>
#include <variant>

#include "client/lib/connection.h"
#include "proto/convert/fields.h"
#include "proto/convert/request.h"

namespace facet {
namespace {

v1::Image ToProto(const ImageView& image) {
  v1::Image message;
  if (image.format == ImageView::Format::kFile) {
    message.set_encoded(std::string(image.bytes));
    return message;
  }
  v1::RawPixels& raw = *message.mutable_raw();
  raw.set_width(image.width);
  raw.set_height(image.height);
  raw.set_stride(image.stride);
  raw.set_layout(static_cast<v1::PixelLayout>(image.format));  // The two are numbered alike.
  raw.set_data(std::string(image.bytes));
  return message;
}

// What all requests have.
template <typename Message>
void SetTerms(const Options& options, const RasterChoice& choice, const CallControl& control,
              Message& message) {
  *message.mutable_options() = facet::ToProto(options);
  WriteFields(choice, *message.mutable_rasters());
  if (control.threads) message.mutable_limits()->set_threads(*control.threads);
  if (control.max_pixels) message.mutable_limits()->set_max_pixels(*control.max_pixels);
}

template <typename Message>
void SetCalibration(const decltype(Request::calibration)& calibration, Message& message) {
  if (const auto* camera = std::get_if<StereoCamera>(&calibration)) {
    WriteFields(*camera, *message.mutable_calibration()->mutable_camera());
  } else if (const auto* files = std::get_if<CalibrationFiles>(&calibration)) {
    v1::CalibrationFiles& sent = *message.mutable_calibration()->mutable_files();
    for (const std::string_view content : files->contents) sent.add_contents(std::string(content));
    // The units are in the same order, after the message's unspecified zero.
    if (files->unit) sent.set_unit(static_cast<v1::LengthUnit>(static_cast<int>(*files->unit) + 1));
    if (files->cameras) sent.mutable_cameras()->Add(files->cameras->begin(), files->cameras->end());
  }
}

// What the two requests for a frame have in common.
template <typename Message>
Message WithoutImages(const auto& frame) {
  Message message;
  if (frame.time) message.set_time(*frame.time);
  if (frame.mask) *message.mutable_mask() = ToProto(*frame.mask);
  if (!frame.initial) return message;
  const auto& [field, scale, confidence] = *frame.initial;
  message.set_initial(std::string(field));
  if (scale) message.set_initial_scale(*scale);
  if (confidence) message.set_initial_confidence(std::string(*confidence));
  return message;
}

// What the two requests for a pair have in common.
template <typename Message>
Message WithoutImages(const Request& request, const CallControl& control) {
  Message message;
  SetTerms(request.options, request.rasters, control, message);
  if (request.initial) message.set_initial(std::string(*request.initial));
  if (request.initial_scale) message.set_initial_scale(*request.initial_scale);
  if (request.initial_confidence)
    message.set_initial_confidence(std::string(*request.initial_confidence));
  if (request.mask) *message.mutable_mask() = ToProto(*request.mask);
  return message;
}

}  // namespace

v1::DisparityRequest ToDisparityRequest(const Request& request, const CallControl& control) {
  auto message = WithoutImages<v1::DisparityRequest>(request, control);
  *message.mutable_left() = ToProto(request.first);
  if (!request.side_by_side || !request.second.bytes.empty()) {
    *message.mutable_right() = ToProto(request.second);
  }
  message.set_side_by_side(request.side_by_side);
  SetCalibration(request.calibration, message);
  return message;
}

v1::FlowRequest ToFlowRequest(const Request& request, const CallControl& control) {
  auto message = WithoutImages<v1::FlowRequest>(request, control);
  *message.mutable_frame1() = ToProto(request.first);
  *message.mutable_frame2() = ToProto(request.second);
  return message;
}

v1::FlowSequenceRequest ToSequenceRequest(const Frame& frame) {
  auto message = WithoutImages<v1::FlowSequenceRequest>(frame);
  *message.mutable_frame() = ToProto(frame.image);
  return message;
}

v1::DisparitySequenceRequest ToSequenceRequest(const StereoFrame& frame) {
  auto message = WithoutImages<v1::DisparitySequenceRequest>(frame);
  *message.mutable_left() = ToProto(frame.left);
  if (!frame.right.bytes.empty()) *message.mutable_right() = ToProto(frame.right);
  return message;
}

v1::FlowSequenceRequest TermsOf(const SequenceRequest& request, const CallControl& control) {
  v1::FlowSequenceRequest terms;
  SetTerms(request.options, request.rasters, control, terms);
  return terms;
}

v1::DisparitySequenceRequest TermsOf(const DisparitySequenceRequest& request,
                                     const CallControl& control) {
  v1::DisparitySequenceRequest terms;
  SetTerms(request.options, request.rasters, control, terms);
  SetCalibration(request.calibration, terms);
  terms.set_side_by_side(request.side_by_side);
  return terms;
}

ServerInfo FromProto(const v1::GetServerInfoResponse& message) {
  const v1::ServerLimits& limits = message.limits();
  ServerInfo info = {.version = message.version(),
                     .simd_target = message.simd_target(),
                     .workers = limits.workers(),
                     .threads = limits.threads(),
                     .queue = limits.queue(),
                     .max_pixels = limits.max_pixels(),
                     .max_request_bytes = limits.max_request_bytes(),
                     .memory_limit_bytes = limits.memory_limit_bytes(),
                     .build = message.build()};
  for (const int preset : message.presets()) {
    if (const auto* value = v1::Preset_descriptor()->FindValueByNumber(preset)) {
      info.presets.push_back(ChoiceName(*value));
    }
  }
  return info;
}

}  // namespace facet
