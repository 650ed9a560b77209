#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include "bide/base/id.hpp"
#include "bide/base/limits.hpp"
#include "bide/base/text.hpp"

// Flags that fill the protocol's own types.
namespace bide::client {

// CLI11's own range lets "nan" through.
inline CLI::Validator between(double least, double most) {
  const auto objection = [least, most](const std::string& text) -> std::string {
    const auto number = parse_number(text);
    if (number && *number >= least && *number <= most) return "";
    return fmt::format("takes a number from {} to {}, not {}", least, most, quote(text));
  };
  return {objection, ""};
}

template <class Tag>
CLI::Option* add_id(CLI::App& command, const char* flag, Id<Tag>& id, const char* help) {
  return command.add_option_function<std::string>(
      flag, [&id](const std::string& text) { id = Id<Tag>{text}; }, help);
}

// `span` is a Duration or an optional one.
void add_seconds(CLI::App& command, const char* flag, auto& span, const char* help) {
  command
      .add_option_function<double>(
          flag, [&span](double seconds) { span = from_seconds(seconds); }, help)
      ->type_name("SECONDS")
      ->check(between(0, Limits::seconds));
}

// Calls `take` with each item of a comma-separated list.
inline CLI::Option* add_list(CLI::App& command, const char* flag, const char* help,
                             std::function<void(const std::string&)> take) {
  const auto take_all = [take = std::move(take)](const std::vector<std::string>& items) {
    for (const std::string& item : items) take(item);
  };
  return command.add_option_function<std::vector<std::string>>(flag, take_all, help)
      ->delimiter(',');
}

inline void add_tags(CLI::App& command, const char* flag, const char* help,
                     std::function<void(TagName, TagValue)> take) {
  add_list(command, flag, help, [flag, take = std::move(take)](const std::string& item) {
    const std::size_t equals = item.find('=');
    if (equals == 0 || equals == std::string::npos || equals + 1 == item.size()) {
      throw CLI::ValidationError(flag, "takes NAME=VALUE, not " + quote(item));
    }
    take(TagName{item.substr(0, equals)}, TagValue{item.substr(equals + 1)});
  })->type_name("NAME=VALUE");
}

}  // namespace bide::client
