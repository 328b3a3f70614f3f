#pragma once

#include <llvm/Support/JSON.h>

#include <string>

#include "report/wording.h"

namespace druba {

// A JSON stream that takes text in any encoding, and keeps members in the order in which they are written.
class JsonWriter : public llvm::json::OStream {
 public:
  // The document that `body` writes with a JsonWriter, ended by a line feed.
  template <class Body>
  static std::string document(unsigned indent, const Body& body) {
    std::string result;
    llvm::raw_string_ostream stream(result);
    JsonWriter json(stream, indent);
    json.object([&] { body(json); });
    return result + "\n";
  }

  void text(llvm::StringRef key, llvm::StringRef text) { attribute(key, printable(text)); }

  template <class Range>
  void texts(llvm::StringRef key, const Range& items) {
    attributeArray(key, [&] {
      for (const auto& item : items) value(printable(item));
    });
  }

  // An array with one object for each item, whose members `members(item)` writes.
  template <class Range, class Members>
  void objects(llvm::StringRef key, const Range& items, const Members& members) {
    attributeArray(key, [&] {
      for (const auto& item : items) object([&] { members(item); });
    });
  }

 private:
  using OStream::OStream;
};

// The members of the JSON report, which the HTML page embeds too.
void writeReportMembers(JsonWriter& json, const RunOutcome& outcome);

}  // namespace druba
