#include "proto/convert/request.h"

#include <algorithm>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/strings/ascii.h"
#include "core/base/status.h"
#include "core/pipeline/option_table.h"
#include "proto/convert/fields.h"

namespace facet {
namespace {

using google::protobuf::EnumDescriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// The sub-message of an option's topic, or null if it is a field of Options itself.
const FieldDescriptor* TopicOf(const OptionSpec& spec) {
  const auto& options = *v1::Options::descriptor();
  for (int i = 0; i < options.field_count(); ++i) {
    const auto* topic = options.field(i)->message_type();
    if (topic != nullptr && topic->FindFieldByName(spec.name) != nullptr) return options.field(i);
  }
  return nullptr;
}

int ChoiceNumber(const EnumDescriptor& type, const std::string& choice) {
  for (int i = 0; i < type.value_count(); ++i) {
    if (ChoiceName(*type.value(i)) == choice) return type.value(i)->number();
  }
  return 0;
}

void Write(const OptionSpec& spec, const OptionValue& value, Message* message) {
  if (const FieldDescriptor* topic = TopicOf(spec))
    message = message->GetReflection()->MutableMessage(message, topic);
  const FieldDescriptor* field = message->GetDescriptor()->FindFieldByName(spec.name);
  if (spec.type != OptionSpec::Type::kChoice)
    return std::visit([&](const auto& held) { WriteField(held, field, *message); }, value);
  message->GetReflection()->SetEnumValue(
      message, field, ChoiceNumber(*field->enum_type(), std::get<std::string>(value)));
}

std::optional<OptionValue> Read(const OptionSpec& spec, const v1::Options& options) {
  const FieldDescriptor* topic = TopicOf(spec);
  const Message& message =
      topic != nullptr ? v1::Options::GetReflection()->GetMessage(options, topic) : options;
  const FieldDescriptor* field = message.GetDescriptor()->FindFieldByName(spec.name);
  const auto read = [&](auto value) {
    ReadField(message, field, value);
    return std::optional<OptionValue>(std::move(value));
  };
  switch (spec.type) {
    case OptionSpec::Type::kBool:
      return read(std::optional<bool>());
    case OptionSpec::Type::kInt:
      return read(std::optional<int>());
    case OptionSpec::Type::kDouble:
      return read(std::optional<double>());
    case OptionSpec::Type::kDirection:
      return read(std::optional<std::vector<double>>());
    case OptionSpec::Type::kChoice:
      break;
  }
  const int number = message.GetReflection()->GetEnumValue(message, field);
  if (number == 0) return std::nullopt;
  // A number without a name becomes a choice that the table refuses.
  const auto* value = field->enum_type()->FindValueByNumber(number);
  return value != nullptr ? ChoiceName(*value) : std::string();
}

}  // namespace

v1::Options ToProto(const Options& options) {
  v1::Options message;
  for (const OptionSpec& spec : OptionTable()) {
    if (const auto value = spec.get(options)) Write(spec, *value, &message);
  }
  return message;
}

absl::Status ReadOptions(const v1::Options& message, Options& options) {
  absl::Status status;
  for (const OptionSpec& spec : OptionTable()) {
    if (const auto value = Read(spec, message)) status.Update(spec.set(options, *value));
  }
  for (const Message* part :
       std::initializer_list<const Message*>{&message, &message.filter(), &message.rig()}) {
    const auto& unknown = part->GetReflection()->GetUnknownFields(*part);
    if (unknown.empty()) continue;
    status.Update(BadInput(
        "OPTION_UNKNOWN",
        "this server does not know option number %d of `%s`; leave it out, or upgrade the server",
        unknown.field(0).number(), part->GetDescriptor()->name()));
  }
  return status;
}

std::string ChoiceName(const google::protobuf::EnumValueDescriptor& value) {
  // Every enum starts with PREFIX_UNSPECIFIED, which shows how long its prefix is.
  const size_t prefix = value.type()->value(0)->name().rfind('_') + 1;
  std::string name = absl::AsciiStrToLower(value.name().substr(prefix));
  std::ranges::replace(name, '_', '-');
  return name;
}

absl::StatusOr<Calibration> FromProto(const v1::Calibration& message, int width, int height) {
  if (StereoCamera camera; message.has_camera() && ReadFields(message.camera(), camera))
    return Calibration{.rectified = camera};
  const v1::CalibrationFiles& files = message.files();
  if (files.contents().empty()) {
    return BadInput("CALIBRATION_INVALID",
                    "`calibration` is empty; set its `files` or its `camera`");
  }
  if (!v1::LengthUnit_IsValid(files.unit())) {
    return BadInput("CALIBRATION_INVALID", "`calibration_unit` is unknown; set it to a LengthUnit");
  }
  CalibrationHints hints = {.width = width, .height = height};
  if (files.unit() != v1::LENGTH_UNIT_UNSPECIFIED)
    hints.unit = static_cast<LengthUnit>(files.unit() - 1);
  if (files.cameras_size() == 2) {
    hints.cameras = {files.cameras(0), files.cameras(1)};
  } else if (!files.cameras().empty()) {
    return BadInput(
        "OPTION_INVALID",
        "`calibration_cameras` must be two numbers, the left camera's and the right one's");
  }
  const std::vector<std::string_view> contents(files.contents().begin(), files.contents().end());
  return ReadCalibration(contents, hints);
}

}  // namespace facet
