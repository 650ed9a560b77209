#include "bide/trace/times.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <sstream>

#include <date/date.h>
#include <fmt/core.h>

#include "bide/base/text.hpp"
#include "bide/trace/fault.hpp"

namespace bide::trace {
namespace {

using namespace std::chrono_literals;

// Some three thousand years. No Unix time in seconds is above it, and none in milliseconds below.
constexpr double most_seconds = 1e11;

enum class Form : std::uint8_t { number, zoned_date, local_date, time_of_day };

std::string_view describe(Form form) {
  constexpr std::array names{"a number", "a date with a time zone", "a date without a time zone",
                             "a time of day"};
  return names.at(static_cast<std::size_t>(form));
}

struct Pattern {
  const char* format;
  Form form;
};

// Only orders that start with the year: 01/02/2024 is a different day in different countries.
constexpr std::array patterns{
    Pattern{"%F %T %Ez", Form::zoned_date},      Pattern{"%F %T", Form::local_date},
    Pattern{"%F %T %z", Form::zoned_date},       Pattern{"%F %R %Ez", Form::zoned_date},
    Pattern{"%F %R", Form::local_date},          Pattern{"%F", Form::local_date},
    Pattern{"%F %I:%M:%S %p", Form::local_date}, Pattern{"%F %I:%M %p", Form::local_date},
    Pattern{"%Y%m%d%H%M%S", Form::local_date},   Pattern{"%Y%m%d %H%M%S %z", Form::zoned_date},
    Pattern{"%Y%m%d %H%M%S", Form::local_date},
};

// Removes the variety that the patterns would otherwise have to list.
std::string normalise(std::string_view cell) {
  std::string text = lower_case(cell);
  for (const std::string_view utc : {"z", "utc", "gmt"}) {
    if (text.ends_with(utc)) text.replace(text.size() - utc.size(), utc.size(), "+00");
  }
  std::ranges::replace(text, 't', ' ');
  std::ranges::replace(text, ',', '.');
  std::ranges::replace(text, '/', '-');
  // The library reads as many decimals as its duration holds, and no more.
  if (const std::size_t point = text.rfind('.'); point != std::string::npos) {
    const std::size_t end = std::min(text.find_first_not_of("0123456789", point + 1), text.size());
    if (end > point + 7) text.erase(point + 7, end - point - 7);
  }
  return text;
}

template <class Value>
bool parse_whole(const std::string& text, const char* format, Value& value) {
  std::istringstream stream{text};
  date::from_stream(stream, format, value);
  return !stream.fail() && stream.peek() == std::istringstream::traits_type::eof();
}

struct Moment {
  Duration since_epoch;
  Form form;
};

std::optional<Moment> read_moment(std::string_view cell) {
  const std::string text = normalise(cell);
  const bool year_first = text.find_first_not_of("0123456789") >= 4;
  if (Duration of_day{}; !year_first && parse_whole(text, "%T", of_day)) {
    return Moment{of_day, Form::time_of_day};
  }
  for (const Pattern& pattern : patterns) {
    if (date::sys_time<Duration> time; year_first && parse_whole(text, pattern.format, time)) {
      return Moment{time.time_since_epoch(), pattern.form};
    }
  }
  return std::nullopt;
}

bool is_number(const Cell& cell) {
  return read_number(cell.text, DecimalMark::point) || read_number(cell.text, DecimalMark::comma);
}

Moment expect_moment(const Cell& cell) {
  // As a Unix time in milliseconds, 20260131183000 would be six centuries away.
  const bool compact =
      cell.text.size() == 14 && cell.text.find_first_not_of("0123456789") == std::string::npos;
  if (!compact && is_number(cell)) return {.form = Form::number};
  if (const auto moment = read_moment(cell.text)) return *moment;
  if (cell.text.empty()) throw Fault(cell.line, "the time is empty");
  throw Fault(cell.line, fmt::format("the time {} is neither seconds nor a date that starts with "
                                     "its year, such as 2026-01-31T18:30:00Z",
                                     quote(cell.text)));
}

double infer_unit(const Cell& first, double value, std::vector<std::string>& notes) {
  double unit_s = 1;
  std::string_view name;
  for (const std::string_view finer : {"milliseconds", "microseconds", "nanoseconds"}) {
    if (value * unit_s <= most_seconds) break;
    unit_s /= 1000;
    name = finer;
  }
  if (!name.empty()) {
    notes.push_back(fmt::format("the time {} is too large for seconds, so times are read as {}",
                                quote(first.text), name));
  }
  return unit_s;
}

std::vector<Instant> read_numbers(std::span<const Cell> column, const TimeFormat& format,
                                  std::vector<std::string>& notes) {
  const double first = read_number(column.front(), format.mark, "time");
  const double unit_s = format.unit_s ? *format.unit_s : infer_unit(column.front(), first, notes);
  const bool inferred = !format.unit_s && unit_s != 1;

  std::vector<Instant> instants;
  for (const Cell& cell : column) {
    const double seconds = read_number(cell, format.mark, "time") * unit_s;
    if (std::abs(seconds) > most_seconds || (inferred && seconds <= most_seconds / 1000)) {
      throw Fault(cell.line, fmt::format("the time {} is out of range, or in another unit than "
                                         "line {}",
                                         quote(cell.text), column.front().line));
    }
    if (seconds > 1e9 && cell.text.find_first_of("eE") < 11) {
      throw Fault(cell.line, fmt::format("the time {} has lost its last digits, as a spreadsheet's "
                                         "do. Export it again in full",
                                         quote(cell.text)));
    }
    instants.emplace_back(from_seconds(seconds));
  }
  return instants;
}

}  // namespace

std::vector<Instant> read_times(std::span<const Cell> column, const TimeFormat& format,
                                std::vector<std::string>& notes) {
  if (column.empty()) return {};
  const Form form = expect_moment(column.front()).form;
  std::vector<Instant> instants;
  for (const Cell& cell : column) {
    const Moment moment = expect_moment(cell);
    if (moment.form != form) {
      throw Fault(cell.line,
                  fmt::format("the time {} is {}, but line {} has {}", quote(cell.text),
                              describe(moment.form), column.front().line, describe(form)));
    }
    const Instant instant{moment.since_epoch};
    if (form == Form::time_of_day && !instants.empty() && abs(instant - instants.back()) > 12h) {
      throw Fault(cell.line, fmt::format("the time {} may be on another day than the row before. "
                                         "Add the date",
                                         quote(cell.text)));
    }
    instants.push_back(instant);
  }
  return form == Form::number ? read_numbers(column, format, notes) : instants;
}

}  // namespace bide::trace
