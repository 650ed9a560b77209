#include "bide/trace/csv_header.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include <fmt/core.h>

#include "bide/base/text.hpp"
#include "bide/trace/fault.hpp"
#include "bide/trace/formats.hpp"

namespace bide::trace {
namespace {

constexpr std::size_t most_title_lines = 50;

// The names that a column goes by. Its own comes first, and `fallbacks` count only when no other is
// there, since they often stand beside the real one.
struct Meaning {
  std::vector<std::string> names;
  std::vector<std::string> fallbacks;
};

const Meaning time_column{{"time", "timestamp", "datetime", "ts", "t", "arrival", "arrivaltime",
                           "arrivedat", "joined", "joinedat", "jointime", "queuedat", "createdat"},
                          {"date", "seconds"}};
const Meaning player_column{{"id", "player", "playerid", "user", "userid", "uid"},
                            {"name", "playername", "username"}};
const Meaning rating_column{
    {"rating", "elo", "mmr", "skill", "elorating", "playerrating", "skillrating"}, {}};

struct Unit {
  std::string_view suffix;
  double seconds;
};

constexpr std::array units{Unit{"s", 1},
                           Unit{"sec", 1},
                           Unit{"secs", 1},
                           Unit{"seconds", 1},
                           Unit{"ms", 1e-3},
                           Unit{"millis", 1e-3},
                           Unit{"milliseconds", 1e-3},
                           Unit{"us", 1e-6},
                           Unit{"\u00b5s", 1e-6},
                           Unit{"microseconds", 1e-6},
                           Unit{"ns", 1e-9},
                           Unit{"min", 60},
                           Unit{"minutes", 60},
                           Unit{"utc", 0}};

struct Name {
  std::string key;  // "Joined At (ms)" has the key "joinedat".
  std::optional<double> unit_s;
};

Name read_name(std::string_view field) {
  std::string key = lower_case(field);
  std::erase_if(key, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
  if (std::ranges::count(time_column.names, key) > 0) return {key};
  for (const Unit& unit : units) {
    if (!key.ends_with(unit.suffix)) continue;
    std::string stem = key.substr(0, key.size() - unit.suffix.size());
    if (std::ranges::count(time_column.names, stem) == 0) continue;
    return {std::move(stem), unit.seconds > 0 ? std::optional{unit.seconds} : std::nullopt};
  }
  return {key};
}

std::vector<std::size_t> columns_named(const Row& row, std::span<const std::string> names) {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < row.fields.size(); ++i) {
    if (std::ranges::count(names, read_name(row.fields[i]).key) > 0) columns.push_back(i);
  }
  return columns;
}

std::vector<std::size_t> candidates(const Row& row, const Meaning& meaning) {
  const auto named = columns_named(row, meaning.names);
  return named.empty() ? columns_named(row, meaning.fallbacks) : named;
}

std::size_t choose(const Row& row, const Meaning& meaning, std::vector<std::string>& notes) {
  const auto all = candidates(row, meaning);
  const auto own = all.size() == 1 ? all : columns_named(row, std::span{meaning.names}.first(1));
  const auto name = [&](std::size_t column) { return quote(row.fields[column]); };
  if (own.size() != 1) {
    throw Fault(row.line,
                fmt::format("both {} and {} could be the {} column. Name only one {}", name(all[0]),
                            name(all[1]), meaning.names[0], quote(meaning.names[0])));
  }
  for (const auto& names : {meaning.names, meaning.fallbacks}) {
    for (const std::size_t other : columns_named(row, names)) {
      if (other == own[0]) continue;
      notes.push_back(fmt::format("the {} is read from {}, not from {}", meaning.names[0],
                                  name(own[0]), name(other)));
    }
  }
  return own[0];
}

Header interpret(const Row& row, char delimiter, std::vector<std::string>& notes) {
  Header header{.row = row, .delimiter = delimiter};
  header.time = choose(row, time_column, notes);
  header.time_unit_s = read_name(row.fields[header.time]).unit_s;
  header.rating = choose(row, rating_column, notes);
  if (candidates(row, player_column).empty()) {
    notes.emplace_back(R"(no column is named "id" or "player", so each row is a new player)");
  } else {
    header.player = choose(row, player_column, notes);
  }
  for (std::size_t column = 0; column < row.fields.size(); ++column) {
    const std::string key = read_name(row.fields[column]).key;
    if (key == "queue") header.queue = column;
    if (key == "day" || key.starts_with("date") || key.ends_with("date")) {
      header.dates.push_back(column);
    }
  }
  return header;
}

Row split_line(std::string_view line, std::size_t number, char delimiter) {
  try {
    auto rows = split_rows({&line, 1}, number, delimiter);
    return rows.empty() ? Row{} : std::move(rows.front());
  } catch (const Fault&) {
    return {};  // A title can have stray quotes, and so can a header under the wrong delimiter.
  }
}

}  // namespace

Header find_header(std::span<const std::string_view> lines, std::vector<std::string>& notes) {
  std::optional<std::pair<std::size_t, const Meaning*>> near_miss;
  for (std::size_t i = 0; i < std::min(lines.size(), most_title_lines); ++i) {
    for (const char delimiter : {',', ';', '\t', '|'}) {
      const Row row = split_line(lines[i], i + 1, delimiter);
      const bool time = !candidates(row, time_column).empty();
      const bool rating = !candidates(row, rating_column).empty();
      if (time && rating) return interpret(row, delimiter, notes);
      if (time != rating && row.fields.size() > 1 && !near_miss) {
        near_miss = {row.line, time ? &rating_column : &time_column};
      }
    }
  }
  if (near_miss) {
    const auto& names = near_miss->second->names;
    throw Fault(near_miss->first, fmt::format("the header has no {} column. Name one {}", names[0],
                                              one_of(std::span{names}.first(3))));
  }
  throw Fault(std::ranges::find_if_not(lines, says_nothing) - lines.begin() + 1,
              "there is no header. Start with a line that names the columns: time,id,rating");
}

}  // namespace bide::trace
