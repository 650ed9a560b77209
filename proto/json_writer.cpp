#include "bide/proto/json_writer.hpp"

#include <cstdlib>
#include <iterator>

#include <fmt/compile.h>

namespace bide::proto {

void JsonWriter::separate() {
  if (text_.back() != '{' && text_.back() != '[') text_ += ',';
}

void JsonWriter::key(std::string_view name) {
  separate();
  write(name);
  text_ += ':';
}

void JsonWriter::write(std::string_view value) {
  text_ += '"';
  for (const char c : value) {
    if (static_cast<unsigned char>(c) < 0x20) {
      fmt::format_to(std::back_inserter(text_), FMT_COMPILE("\\u{:04x}"), int{c});
      continue;
    }
    if (c == '"' || c == '\\') text_ += '\\';
    text_ += c;
  }
  text_ += '"';
}

void JsonWriter::write(bool value) { text_ += value ? "true" : "false"; }

void JsonWriter::write(double value) {
  fmt::format_to(std::back_inserter(text_), FMT_COMPILE("{}"), value);
}

void JsonWriter::write(std::uint64_t value) {
  fmt::format_to(std::back_inserter(text_), FMT_COMPILE("{}"), value);
}

void JsonWriter::write(const Ref& ref) {
  if (ref.is_number) {
    text_ += ref.text;
  } else {
    write(ref.text);
  }
}

// Seconds as an exact decimal, which a double could not give for every instant.
void JsonWriter::write(Duration value) {
  const auto [seconds, fraction] = std::div(std::abs(value.count()), Duration::rep{1'000'000});
  if (value.count() < 0) text_ += '-';
  write(static_cast<std::uint64_t>(seconds));
  if (fraction == 0) return;
  fmt::format_to(std::back_inserter(text_), FMT_COMPILE(".{:06}"), fraction);
  while (text_.back() == '0') text_.pop_back();
}

}  // namespace bide::proto
