#include <array>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "facet/v1/partition_service.pb.h"
#include "gmock/gmock.h"
#include "proto/convert/fields.h"

namespace facet {
namespace {

using google::protobuf::Descriptor;

// Expects a row for each field of the message, and of those in it, but for the `others`.
template <typename T>
void ExpectRows(const T& value, const Descriptor* type, const std::set<std::string>& others = {}) {
  if constexpr (std::ranges::range<T> || requires { value.has_value(); }) {
    ExpectRows(typename T::value_type(), type);
  } else if constexpr (std::is_class_v<T> && !std::same_as<T, Options>) {
    std::set<std::string> listed = others;
    VisitFields(value, [&]<typename Member>(const char* name, const Member& member) {
      if (TravelsApart<Member>) return;
      const auto* field = type->FindFieldByName(name);
      ASSERT_NE(field, nullptr) << name;
      listed.insert(name);
      ExpectRows(member, field->message_type());
    });
    for (int i = 0; i < type->field_count(); ++i)
      EXPECT_EQ(listed.count(type->field(i)->name()), 1) << type->field(i)->full_name();
  }
}

TEST(ConvertFields, TheRowsAndTheMessagesAgree) {
  std::set<std::string> others = {"width", "height",         "component_count", "boundaries",
                                  "rings", "rectified_left", "rectified_right"};
  const Result result;
  VisitRasters(result, [&](const char* name, const auto& /*raster*/) {
    EXPECT_NE(v1::RasterChoice::descriptor()->FindFieldByName(name), nullptr) << name;
    others.insert(name);
  });
  ExpectRows(result, v1::Result::descriptor(), others);
  ExpectRows(RasterChoice(), v1::RasterChoice::descriptor());
  ExpectRows(Progress(), v1::Progress::descriptor(), {"queue_position"});
}

enum class Pick : uint8_t { kFirst, kSecond, kUnknown };
constexpr auto NamesOf(Pick /*pick*/) { return std::array{"first", "second", "unknown"}; }

struct Picks {
  std::vector<Pick> presets;
};
void VisitFields(MaybeConst<Picks> auto& picks, auto visit) { visit("presets", picks.presets); }

TEST(ConvertFields, AnEnumerationCountsFromOneAndTakesOtherNumbersAsItsLast) {
  v1::GetServerInfoResponse message;
  WriteFields(Picks{{Pick::kSecond, Pick::kFirst}}, message);
  EXPECT_THAT(message.presets(), ::testing::ElementsAre(2, 1));
  for (const int other : {0, -1, 99}) message.mutable_presets()->Add(other);
  Picks picks;
  ASSERT_TRUE(ReadFields(message, picks));
  EXPECT_THAT(picks.presets, ::testing::ElementsAre(Pick::kSecond, Pick::kFirst, Pick::kUnknown,
                                                    Pick::kUnknown, Pick::kUnknown));
}

}  // namespace
}  // namespace facet
