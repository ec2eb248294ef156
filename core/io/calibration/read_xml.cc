// The XML of OpenCV's FileStorage. pugixml neither recurses nor expands a document's own entities.

#include <pugixml.hpp>

#include "absl/strings/str_format.h"
#include "core/io/calibration/entries.h"

namespace facet {

absl::StatusOr<Entries> ReadXml(std::string_view text) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("the XML is damaged or cut off at line %d: %s",
                                    1 + std::ranges::count(text.substr(0, parsed.offset), '\n'),
                                    parsed.description()));
  }
  Entries entries;
  for (const pugi::xml_node node : document.document_element().children()) {
    const pugi::xml_node data = node.child("data");
    std::string value;
    // Comments cut the text into pieces.
    for (const pugi::xml_node piece : (data.empty() ? node : data).children()) {
      value.append(piece.value()).push_back(' ');
    }
    entries.Add(node.name(), value);
  }
  return entries;
}

}  // namespace facet
