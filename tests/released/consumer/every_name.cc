// Every released name of the installed headers, with its type. Most breaks stop it from compiling.
// A struct may gain members at its end, an enum values at its end, and a function parameters that
// have defaults.

#include <concepts>
#include <cstddef>
#include <cstdlib>
#include <iostream>
#include <type_traits>
#include <typeinfo>
#include <utility>

#include "facet/calibration.h"
#include "facet/client.h"
#include "facet/error.h"
#include "facet/io.h"
#include "facet/options.h"
#include "facet/raster.h"
#include "facet/result.h"
#include "facet/sequence.h"
#include "facet/solve.h"
#include "facet/version.h"

namespace facet {
namespace {

template <typename Member, typename T>
auto Is(Member T::* member) {
  return member;
}

// Initialises a T, and no number of another type.
template <typename T>
struct Only {
  template <std::same_as<T> Same>
  operator Same() const;  // NOLINT(google-explicit-constructor): initialisers need it.
};

// These are T's first members, in this order, as positional and designated initialisers need.
template <typename T, typename... Members>
void Struct(Members T::*... members) {
  static_assert(std::is_aggregate_v<T> && std::copyable<T>);
  static_assert(requires { T{Only<Members>()...}; });
  // That misses a change of places among members of one type.
  const T object = {};
  size_t end = 0;
  const auto is_next = [&]<typename Member>(const Member& member) {
    const size_t offset =
        reinterpret_cast<const char*>(&member) - reinterpret_cast<const char*>(&object);
    return offset - std::exchange(end, offset + sizeof(Member)) < alignof(Member);
  };
  if ((is_next(object.*members) && ...)) return;
  std::cerr << "a released member of " << typeid(T).name() << " has moved\n";
  std::exit(1);
}

using Number = std::optional<double>;
using Vector = std::optional<std::array<double, 3>>;
using Matrix = std::optional<std::array<double, 9>>;
using AnyCalibration = std::variant<std::monostate, CalibrationFiles, StereoCamera>;

void CheckSceneStructs() {
  Struct(Is<int>(&Surface::id), Is<std::vector<int>>(&Surface::regions),
         Is<int64_t>(&Surface::area), Is<std::optional<Plane>>(&Surface::plane));
  Struct(Is<std::vector<int>>(&Ground::regions), Is<std::optional<Plane>>(&Ground::plane));
  Struct(Is<int>(&Object::id), Is<std::vector<int>>(&Object::regions), Is<int64_t>(&Object::area),
         Is<Box>(&Object::box), Is<double>(&Object::confidence),
         Is<std::optional<int64_t>>(&Object::track_id), Is<std::optional<Point>>(&Object::motion),
         Is<Number>(&Object::distance), Is<Vector>(&Object::center), Is<Vector>(&Object::size),
         Is<Number>(&Object::yaw), Is<std::optional<bool>>(&Object::moving),
         Is<Vector>(&Object::velocity), Is<Number>(&Object::speed));
  Struct(Is<Matrix>(&CameraMotion::homography), Is<Matrix>(&CameraMotion::rotation),
         Is<Vector>(&CameraMotion::translation), Is<Number>(&CameraMotion::confidence));
}

void CheckCoreStructs() {
  Struct(Is<double>(&StereoCamera::fx), Is<double>(&StereoCamera::fy),
         Is<double>(&StereoCamera::cx), Is<double>(&StereoCamera::cy),
         Is<double>(&StereoCamera::baseline), Is<double>(&StereoCamera::disparity_offset));
  Struct(Is<std::array<double, 9>>(&RawCamera::matrix),
         Is<std::vector<double>>(&RawCamera::distortion), Is<bool>(&RawCamera::fisheye),
         Is<std::array<double, 9>>(&RawCamera::rotation));
  Struct(Is<StereoCamera>(&Calibration::rectified), Is<int>(&Calibration::width),
         Is<int>(&Calibration::height),
         Is<std::optional<std::array<RawCamera, 2>>>(&Calibration::raw),
         Is<bool>(&Calibration::derived));
  Struct(Is<std::optional<LengthUnit>>(&CalibrationHints::unit),
         Is<std::optional<std::array<int, 2>>>(&CalibrationHints::cameras),
         Is<int>(&CalibrationHints::width), Is<int>(&CalibrationHints::height));
  Struct(
      Is<std::optional<Preset>>(&Options::preset), Is<std::optional<double>>(&Options::lambda),
      Is<std::optional<int>>(&Options::regions), Is<std::optional<int>>(&Options::min_region_size),
      Is<std::optional<ModelKind>>(&Options::model),
      Is<std::optional<int>>(&Options::min_disparity),
      Is<std::optional<int>>(&Options::max_disparity), Is<std::optional<int>>(&Options::max_motion),
      Is<std::optional<double>>(&Options::scale), Is<std::optional<bool>>(&Options::rectify),
      Is<std::optional<bool>>(&Options::reverse), Is<std::optional<bool>>(&Options::box),
      Is<std::optional<int>>(&Options::iterations), Is<std::optional<double>>(&Options::eta),
      Is<std::optional<double>>(&Options::sigma), Is<std::optional<int>>(&Options::block_size),
      Is<std::optional<int>>(&Options::median_size), Is<std::optional<int>>(&Options::neighborhood),
      Is<std::optional<DataTermKind>>(&Options::data_term),
      Is<std::optional<double>>(&Options::alpha1), Is<std::optional<double>>(&Options::alpha2),
      Is<Number>(&Options::min_confidence), Is<Number>(&Options::max_depth),
      Is<Vector>(&Options::up), Is<Number>(&Options::field_of_view), Is<Number>(&Options::fps));
  Struct(Is<std::vector<Raster<float>>>(&Image::channels), Is<int>(&Image::bit_depth),
         Is<Raster<uint8_t>>(&Image::mask));
  Struct(Is<std::vector<Raster<float>>>(&Field::components));
  Struct(Is<double>(&AffineModel::offset), Is<double>(&AffineModel::dx),
         Is<double>(&AffineModel::dy));
  Struct(Is<int>(&Box::x), Is<int>(&Box::y), Is<int>(&Box::width), Is<int>(&Box::height));
  Struct(Is<double>(&Point::x), Is<double>(&Point::y));
  Struct(Is<std::array<double, 3>>(&Plane::normal), Is<double>(&Plane::distance));
  Struct(Is<int>(&Neighbor::id), Is<int64_t>(&Neighbor::shared_length),
         Is<std::optional<int>>(&Neighbor::front_id));
  Struct(Is<int>(&Region::id), Is<int64_t>(&Region::area), Is<Box>(&Region::box),
         Is<Point>(&Region::centroid), Is<double>(&Region::confidence),
         Is<std::vector<AffineModel>>(&Region::model),
         Is<std::vector<Neighbor>>(&Region::neighbors), Is<std::vector<Ring>>(&Region::outline),
         Is<std::optional<Plane>>(&Region::plane), Is<std::optional<int64_t>>(&Region::track_id),
         Is<double>(&Region::fit_error));
  Struct(Is<std::string>(&StageTime::name), Is<double>(&StageTime::ms));
  Struct(Is<std::string>(&Warning::code), Is<std::string>(&Warning::message));
  Struct(Is<double>(&Summary::solve_ms), Is<double>(&Summary::energy),
         Is<std::vector<StageTime>>(&Summary::stages), Is<Options>(&Summary::options),
         Is<std::vector<Warning>>(&Summary::warnings), Is<std::string>(&Summary::version));
  Struct(Is<Field>(&Result::field), Is<Raster<int32_t>>(&Result::labels),
         Is<Raster<uint8_t>>(&Result::confidence), Is<Raster<uint8_t>>(&Result::occlusion),
         Is<std::vector<Region>>(&Result::regions), Is<Summary>(&Result::summary),
         Is<std::optional<StereoCamera>>(&Result::camera), Is<Raster<float>>(&Result::depth),
         Is<std::vector<Image>>(&Result::rectified), Is<std::vector<Surface>>(&Result::surfaces),
         Is<std::optional<Ground>>(&Result::ground), Is<std::vector<Object>>(&Result::objects),
         Is<std::optional<CameraMotion>>(&Result::camera_motion),
         Is<Field>(&Result::flow_to_previous));
  Struct(Is<Image>(&Inputs::first), Is<Image>(&Inputs::second), Is<Field>(&Inputs::initial),
         Is<std::optional<Calibration>>(&Inputs::calibration));
  Struct(Is<std::string>(&Progress::stage), Is<double>(&Progress::fraction),
         Is<int>(&Progress::iteration), Is<std::optional<double>>(&Progress::energy));
  Struct(Is<int>(&Control::threads),
         Is<std::function<bool(const Progress&)>>(&Control::on_progress));
}

void CheckClientStructs() {
  Struct(Is<std::string_view>(&ImageView::bytes), Is<ImageView::Format>(&ImageView::format),
         Is<int>(&ImageView::width), Is<int>(&ImageView::height), Is<int64_t>(&ImageView::stride));
  Struct(Is<bool>(&RasterChoice::field), Is<bool>(&RasterChoice::labels),
         Is<bool>(&RasterChoice::confidence), Is<bool>(&RasterChoice::occlusion),
         Is<bool>(&RasterChoice::depth), Is<bool>(&RasterChoice::rectified),
         Is<bool>(&RasterChoice::outlines), Is<bool>(&RasterChoice::flow_to_previous));
  Struct(Is<std::vector<std::string_view>>(&CalibrationFiles::contents),
         Is<std::optional<LengthUnit>>(&CalibrationFiles::unit),
         Is<std::optional<std::array<int, 2>>>(&CalibrationFiles::cameras));
  Struct(Is<ImageView>(&Request::first), Is<ImageView>(&Request::second),
         Is<Options>(&Request::options), Is<std::optional<std::string_view>>(&Request::initial),
         Is<std::optional<double>>(&Request::initial_scale),
         Is<std::optional<ImageView>>(&Request::mask), Is<AnyCalibration>(&Request::calibration),
         Is<bool>(&Request::side_by_side), Is<RasterChoice>(&Request::rasters));
  Struct(Is<ImageView>(&Frame::image), Is<std::optional<ImageView>>(&Frame::mask));
  Struct(Is<std::function<absl::StatusOr<std::optional<Frame>>()>>(&SequenceRequest::next_frame),
         Is<std::function<absl::Status(Result)>>(&SequenceRequest::on_step),
         Is<Options>(&SequenceRequest::options), Is<RasterChoice>(&SequenceRequest::rasters));
  Struct(Is<ImageView>(&StereoFrame::left), Is<ImageView>(&StereoFrame::right),
         Is<std::optional<ImageView>>(&StereoFrame::mask));
  using Clip = DisparitySequenceRequest;
  Struct(Is<std::function<absl::StatusOr<std::optional<StereoFrame>>()>>(&Clip::next_frame),
         Is<std::function<absl::Status(Result)>>(&Clip::on_step), Is<Options>(&Clip::options),
         Is<AnyCalibration>(&Clip::calibration), Is<bool>(&Clip::side_by_side),
         Is<RasterChoice>(&Clip::rasters));
  Struct(Is<std::optional<std::chrono::milliseconds>>(&CallControl::timeout),
         Is<std::stop_token>(&CallControl::stop),
         Is<std::function<void(int position)>>(&CallControl::on_queued),
         Is<std::function<void(const Progress&)>>(&CallControl::on_progress),
         Is<std::optional<int>>(&CallControl::threads),
         Is<std::optional<int64_t>>(&CallControl::max_pixels));
  Struct(Is<std::string>(&ServerInfo::version), Is<std::string>(&ServerInfo::simd_target),
         Is<std::vector<std::string>>(&ServerInfo::presets), Is<int>(&ServerInfo::workers),
         Is<int>(&ServerInfo::threads), Is<int>(&ServerInfo::queue),
         Is<int64_t>(&ServerInfo::max_pixels), Is<int64_t>(&ServerInfo::max_request_bytes),
         Is<int64_t>(&ServerInfo::memory_limit_bytes));
  Struct(Is<bool>(&ConnectOptions::tls), Is<std::string>(&ConnectOptions::tls_ca),
         Is<std::string>(&ConnectOptions::tls_cert), Is<std::string>(&ConnectOptions::tls_key),
         Is<std::string>(&ConnectOptions::token), Is<int>(&ConnectOptions::max_attempts));
  Struct(Is<std::optional<int>>(&EmbedOptions::threads),
         Is<std::optional<int64_t>>(&EmbedOptions::max_pixels), Is<int>(&EmbedOptions::calls));
}

template <typename... Enum>
constexpr bool CountFromZero(Enum... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}

using Format = ImageView::Format;
static_assert(CountFromZero(Format::kFile, Format::kGray8, Format::kGray16, Format::kGrayFloat,
                            Format::kRgb8, Format::kBgr8, Format::kRgba8, Format::kBgra8));
static_assert(CountFromZero(DataTermKind::kBrightness, DataTermKind::kRobust));
static_assert(CountFromZero(LengthUnit::kMeter, LengthUnit::kCentimeter, LengthUnit::kMillimeter));
static_assert(CountFromZero(ModelKind::kConstant, ModelKind::kAffine));
static_assert(CountFromZero(Preset::kFast, Preset::kBalanced, Preset::kBest, Preset::kPaper,
                            Preset::kTwoStage, Preset::kRealtime));
static_assert(CountFromZero(Problem::kDisparity, Problem::kFlow));

static_assert(std::same_as<decltype(kDefaultMaxPixels), const int64_t>);
static_assert(std::same_as<decltype(kMaskedLabel), const int32_t> && kMaskedLabel == -1);
static_assert(std::same_as<Ring, std::vector<Point>>);

template <typename... T>
constexpr bool kRegular = (std::regular<T> && ...);
static_assert(kRegular<AffineModel, Box, Calibration, Field, Neighbor, Options, Plane, Point,
                       Raster<float>, RawCamera, Region, StereoCamera>);
static_assert(kRegular<CameraMotion, Ground, Object, Surface>);
static_assert(std::copyable<Client> && std::movable<FlowSequence> &&
              std::movable<DisparitySequence>);

template <typename Expected, typename Actual>
void Gives(Actual&&) {
  static_assert(std::same_as<Actual, Expected>);
}

}  // namespace

// These are never run. They have external linkage, so that what they call must link.
// NOLINTBEGIN(misc-use-internal-linkage)

void CallRasters(Raster<float>& raster, const Raster<float>& fixed, const Image& image,
                 Field& field) {
  Raster<float>(1, 1).swap(raster);
  raster = {1, 1, 0.5F};
  Gives<int>(fixed.width());
  Gives<int>(fixed.height());
  Gives<size_t>(fixed.size());
  Gives<bool>(fixed.empty());
  Gives<bool>(fixed.contains(0, 0));
  Gives<float*>(raster.data());
  Gives<const float*>(fixed.data());
  Gives<std::span<float>>(raster.values());
  Gives<std::span<const float>>(fixed.values());
  Gives<float*>(raster.row(0));
  Gives<const float*>(fixed.row(0));
  Gives<float&>(raster(0, 0));
  Gives<const float&>(fixed(0, 0));
  Gives<float&>(raster[0]);
  Gives<const float&>(fixed[0]);

  Gives<int>(image.width());
  Gives<int>(image.height());
  Gives<int>(std::as_const(field).width());
  Gives<int>(std::as_const(field).height());
  Gives<int>(std::as_const(field).component_count());
  Gives<bool>(std::as_const(field).empty());
  Gives<Raster<float>&>(field[0]);
  Gives<const Raster<float>&>(std::as_const(field)[0]);
}

void CallReaders(std::string_view bytes, const std::filesystem::path& path,
                 std::span<const std::string_view> files, std::optional<LengthUnit> unit) {
  Gives<absl::StatusOr<Image>>(DecodeImage(bytes));
  Gives<absl::StatusOr<Image>>(DecodeImage(bytes, kDefaultMaxPixels));
  Gives<absl::StatusOr<Field>>(DecodeField(bytes));
  Gives<absl::StatusOr<Field>>(DecodeField(bytes, kDefaultMaxPixels));
  Gives<absl::StatusOr<Image>>(LoadImage(path));
  Gives<absl::StatusOr<Image>>(LoadImage(path, kDefaultMaxPixels));
  Gives<absl::StatusOr<Field>>(LoadField(path));
  Gives<absl::StatusOr<Field>>(LoadField(path, kDefaultMaxPixels));
  Gives<absl::StatusOr<Calibration>>(ParseCalibration(files));
  Gives<absl::StatusOr<Calibration>>(ParseCalibration(files, unit));
  Gives<absl::StatusOr<Calibration>>(ReadCalibration(files));
  Gives<absl::StatusOr<Calibration>>(ReadCalibration(files, CalibrationHints()));
}

void CallSolvers(const Inputs& inputs, const Options& options, const Control& control,
                 const AffineModel& model) {
  Gives<absl::StatusOr<Result>>(SolveDisparity(inputs));
  Gives<absl::StatusOr<Result>>(SolveDisparity(inputs, options, control));
  Gives<absl::StatusOr<Result>>(SolveFlow(inputs));
  Gives<absl::StatusOr<Result>>(SolveFlow(inputs, options, control));
  Gives<absl::StatusOr<std::optional<Result>>>(FlowSequence().Add(inputs.first));
  Gives<absl::StatusOr<std::optional<Result>>>(FlowSequence(options).Add(inputs.first, control));
  Gives<absl::StatusOr<Result>>(DisparitySequence().Add(inputs.first, inputs.second));
  Gives<absl::StatusOr<Result>>(
      DisparitySequence(options, inputs.calibration).Add(inputs.first, inputs.second, control));
  Gives<std::string>(ReasonOf(absl::OkStatus()));
  Gives<std::string>(Version());
  Gives<double>(model.At(0.5, 0.5));
}

void CallClient(const Client& client, const std::string& address, const Request& request,
                const SequenceRequest& sequence, const CallControl& control) {
  Gives<Client>(Client::Connect(address));
  Gives<Client>(Client::Connect(address, ConnectOptions()));
  Gives<absl::StatusOr<Client>>(Client::Embed());
  Gives<absl::StatusOr<Client>>(Client::Embed(EmbedOptions()));
  Gives<absl::StatusOr<Result>>(client.Disparity(request));
  Gives<absl::StatusOr<Result>>(client.Disparity(request, control));
  Gives<absl::StatusOr<Result>>(client.Flow(request));
  Gives<absl::StatusOr<Result>>(client.Flow(request, control));
  Gives<absl::Status>(client.FlowSequence(sequence));
  Gives<absl::Status>(client.FlowSequence(sequence, control));
  Gives<absl::Status>(client.DisparitySequence(DisparitySequenceRequest()));
  Gives<absl::Status>(client.DisparitySequence(DisparitySequenceRequest(), control));
  Gives<absl::StatusOr<ServerInfo>>(client.GetServerInfo());
  Gives<absl::StatusOr<ServerInfo>>(client.GetServerInfo(control));
  Gives<absl::Status>(client.CheckHealth());
  Gives<absl::Status>(client.CheckHealth(control));
}

// NOLINTEND(misc-use-internal-linkage)

}  // namespace facet

int main() {
  facet::CheckCoreStructs();
  facet::CheckSceneStructs();
  facet::CheckClientStructs();
}
