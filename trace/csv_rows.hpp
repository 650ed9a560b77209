#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bide::trace {

struct Row {
  std::vector<std::string> fields;  // Trimmed, and without the empty ones at the end.
  std::size_t line = 0;             // Where the row starts: a quoted field may span lines.
};

// The rows that have any content. Throws a Fault at a misplaced or unclosed quote.
std::vector<Row> split_rows(std::span<const std::string_view> lines, std::size_t first_line,
                            char delimiter);

}  // namespace bide::trace
