// Any struct of core/output/result_fields.h to and from its message, by the names of its fields.

#ifndef FACET_PROTO_CONVERT_FIELDS_H_
#define FACET_PROTO_CONVERT_FIELDS_H_

#include <algorithm>
#include <cstdint>
#include <ranges>
#include <string>
#include <type_traits>
#include <vector>

#include "core/output/result_fields.h"
#include "google/protobuf/message.h"
#include "proto/convert/request.h"

namespace facet {

// The fields of a struct's one kind of message, in the order of its rows. They are looked up once.
template <typename Struct>
const auto& FieldsOf(const Struct& value, const google::protobuf::Message& message) {
  static const auto fields = [&] {
    std::vector<const google::protobuf::FieldDescriptor*> found;
    VisitFields(value, [&](const char* name, const auto& /*member*/) {
      found.push_back(message.GetDescriptor()->FindFieldByName(name));
    });
    return found;
  }();
  return fields;
}

// These can outgrow a message, so a result has lists of its own for them.
template <typename T>
concept TravelsApart = std::same_as<T, std::vector<Neighbor>> || std::same_as<T, std::vector<Ring>>;

template <typename Struct>
void WriteFields(const Struct& value, google::protobuf::Message& message);
// Returns false if a list has another length than its array.
template <typename Struct>
bool ReadFields(const google::protobuf::Message& message, Struct& value);

// Sets the field, or adds to it if it is repeated.
template <typename T>
void WriteField(const T& value, const google::protobuf::FieldDescriptor* field,
                google::protobuf::Message& message) {
  using Reflection = google::protobuf::Reflection;
  const auto put = [&](auto set, auto add, auto... item) {
    return (message.GetReflection()->*(field->is_repeated() ? add : set))(&message, field, item...);
  };
  if constexpr (std::same_as<T, bool>) {
    put(&Reflection::SetBool, &Reflection::AddBool, value);
  } else if constexpr (std::same_as<T, int32_t>) {
    put(&Reflection::SetInt32, &Reflection::AddInt32, value);
  } else if constexpr (std::same_as<T, int64_t>) {
    put(&Reflection::SetInt64, &Reflection::AddInt64, value);
  } else if constexpr (std::same_as<T, double>) {
    put(&Reflection::SetDouble, &Reflection::AddDouble, value);
  } else if constexpr (std::is_enum_v<T>) {
    put(&Reflection::SetEnumValue, &Reflection::AddEnumValue, static_cast<int>(value) + 1);
  } else if constexpr (std::same_as<T, std::string>) {
    message.GetReflection()->SetString(&message, field, value);
  } else if constexpr (requires { value.has_value(); }) {
    if (value) WriteField(*value, field, message);
  } else if constexpr (std::same_as<T, Options>) {
    message.GetReflection()->MutableMessage(&message, field)->CopyFrom(ToProto(value));
  } else if constexpr (!std::ranges::range<T>) {
    WriteFields(value, *put(&Reflection::MutableMessage, &Reflection::AddMessage, nullptr));
  } else if constexpr (!TravelsApart<T>) {
    for (const auto& item : value) WriteField(item, field, message);
  }
}

// Reads the whole field, or with an `index` that item of a repeated one.
template <typename T>
bool ReadField(const google::protobuf::Message& message,
               const google::protobuf::FieldDescriptor* field, T& value, int index = -1) {
  using Reflection = google::protobuf::Reflection;
  const Reflection& reflection = *message.GetReflection();
  const auto get = [&](auto single, auto repeated) {
    return index < 0 ? (reflection.*single)(message, field)
                     : (reflection.*repeated)(message, field, index);
  };
  if constexpr (std::same_as<T, bool>) {
    value = get(&Reflection::GetBool, &Reflection::GetRepeatedBool);
  } else if constexpr (std::same_as<T, int32_t>) {
    value = get(&Reflection::GetInt32, &Reflection::GetRepeatedInt32);
  } else if constexpr (std::same_as<T, int64_t>) {
    value = get(&Reflection::GetInt64, &Reflection::GetRepeatedInt64);
  } else if constexpr (std::same_as<T, double>) {
    value = get(&Reflection::GetDouble, &Reflection::GetRepeatedDouble);
  } else if constexpr (std::is_enum_v<T>) {
    const size_t number = get(&Reflection::GetEnumValue, &Reflection::GetRepeatedEnumValue);
    value = static_cast<T>(std::min(number - 1, NamesOf(T{}).size() - 1));
  } else if constexpr (std::same_as<T, std::string>) {
    value = reflection.GetString(message, field);
  } else if constexpr (requires { value.has_value(); }) {
    const bool is_set = field->is_repeated() ? reflection.FieldSize(message, field) > 0
                                             : reflection.HasField(message, field);
    return !is_set || ReadField(message, field, value.emplace());
  } else if constexpr (std::same_as<T, Options>) {
    // A newer server may report options that this build lacks.
    ReadOptions(dynamic_cast<const v1::Options&>(reflection.GetMessage(message, field)), value)
        .IgnoreError();
  } else if constexpr (!std::ranges::range<T>) {
    return ReadFields(index < 0 ? reflection.GetMessage(message, field)
                                : reflection.GetRepeatedMessage(message, field, index),
                      value);
  } else if constexpr (!TravelsApart<T>) {
    const int count = reflection.FieldSize(message, field);
    if constexpr (requires { value.resize(0); }) value.resize(count);
    return count == std::ssize(value) &&
           std::ranges::all_of(std::views::iota(0, count),
                               [&](int i) { return ReadField(message, field, value[i], i); });
  }
  return true;
}

template <typename Struct>
void WriteFields(const Struct& value, google::protobuf::Message& message) {
  auto field = FieldsOf(value, message).begin();
  VisitFields(value,
              [&](const char*, const auto& member) { WriteField(member, *field++, message); });
}

template <typename Struct>
bool ReadFields(const google::protobuf::Message& message, Struct& value) {
  auto field = FieldsOf(value, message).begin();
  bool fits = true;
  VisitFields(value,
              [&](const char*, auto& member) { fits &= ReadField(message, *field++, member); });
  return fits;
}

}  // namespace facet

#endif  // FACET_PROTO_CONVERT_FIELDS_H_
