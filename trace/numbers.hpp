#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace bide::trace {

struct Cell {
  std::string text;
  std::size_t line = 0;
};

enum class DecimalMark : std::uint8_t { point, comma };

// Reads digits that may be grouped in threes, by the other mark, a space or an apostrophe.
std::optional<double> read_number(std::string_view text, DecimalMark mark);

// The mark that a column shows it uses, by a cell that reads no other way. Throws a Fault if it
// shows both.
std::optional<DecimalMark> evident_mark(std::span<const Cell> column);

// With no mark given, a cell such as "1,500" has two readings. That is a Fault, as is having none.
double read_number(const Cell& cell, std::optional<DecimalMark> mark, std::string_view what);

}  // namespace bide::trace
