#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "bide/base/limits.hpp"
#include "bide/base/text.hpp"
#include "bide/trace/csv_header.hpp"
#include "bide/trace/fault.hpp"
#include "bide/trace/formats.hpp"
#include "bide/trace/times.hpp"

namespace bide::trace {
namespace {

Cell cell_of(const Row& row, std::size_t column) {
  return {column < row.fields.size() ? row.fields[column] : "", row.line};
}

Cell time_of(const Row& row, const Header& header) {
  Cell time = cell_of(row, header.time);
  if (header.date && is_time_of_day(time.text)) {
    time.text = cell_of(row, *header.date).text + ' ' + time.text;
  }
  return time;
}

PlayerId player_of(const Row& row, const Header& header) {
  if (!header.player) return {};
  Cell cell = cell_of(row, *header.player);
  if (find_invalid_utf8(cell.text)) {
    throw Fault(row.line, fmt::format("the id {} is in a legacy code page. Save the file as UTF-8",
                                      quote(cell.text)));
  }
  if (cell.text.size() > Limits::id_bytes) {
    throw Fault(row.line, fmt::format("the id {} is longer than {} bytes", quote(cell.text),
                                      Limits::id_bytes));
  }
  return PlayerId{std::move(cell.text)};
}

double rating_of(const Cell& cell, std::optional<DecimalMark> mark) {
  const double rating = read_number(cell, mark, "rating");
  if (std::abs(rating) > Limits::coordinate) {
    throw Fault(cell.line, fmt::format("the rating {0} is out of range: it takes -{1} to {1}",
                                       quote(cell.text), Limits::coordinate));
  }
  return rating;
}

std::vector<Row> data_rows(std::span<const std::string_view> lines, const Header& header) {
  auto rows = split_rows(lines.subspan(header.row.line), header.row.line + 1, header.delimiter);
  // Joined files repeat their header. A remark is one field, since an id may start with # too.
  std::erase_if(rows, [&](const Row& row) {
    return row.fields == header.row.fields ||
           (row.fields.size() == 1 && says_nothing(row.fields[0]));
  });
  for (const Row& row : rows) {
    if (row.fields.size() <= header.row.fields.size()) continue;
    throw Fault(
        row.line,
        fmt::format("this row has {} fields and the header has {}. A field with {} in it "
                    "needs quotes",
                    row.fields.size(), header.row.fields.size(), quote({&header.delimiter, 1})));
  }
  return rows;
}

// A column speaks for itself first. Failing that the other one does, and failing that a file whose
// numbers hold no commas is taken to use points, unless its semicolons suggest otherwise.
std::optional<DecimalMark> mark_for(std::span<const Cell> column, std::span<const Cell> other,
                                    char delimiter) {
  if (const auto mark = evident_mark(column)) return mark;
  if (const auto mark = evident_mark(other)) return mark;
  const auto has_comma = [](const Cell& cell) { return cell.text.find(',') != std::string::npos; };
  if (delimiter == ';' || std::ranges::any_of(column, has_comma)) return std::nullopt;
  return DecimalMark::point;
}

}  // namespace

void read_csv(std::span<const std::string_view> lines, Trace& trace) {
  const Header header = find_header(lines, trace.notes);
  const std::vector<Row> rows = data_rows(lines, header);

  std::vector<Cell> times;
  std::vector<Cell> ratings;
  for (const Row& row : rows) {
    times.push_back(time_of(row, header));
    ratings.push_back(cell_of(row, header.rating));
  }
  const TimeFormat format{mark_for(times, ratings, header.delimiter), header.time_unit_s};
  const auto instants = read_times(times, format, trace.notes);
  const auto rating_mark = mark_for(ratings, times, header.delimiter);

  for (std::size_t i = 0; i < rows.size(); ++i) {
    proto::Join join;
    join.player = player_of(rows[i], header);
    join.skill.rating = rating_of(ratings[i], rating_mark);
    trace.entries.push_back({instants[i], std::move(join), rows[i].line});
  }
}

}  // namespace bide::trace
