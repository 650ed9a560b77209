#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace bide::web {

// The page of `bide compare`, with its style, its scripts and this JSON inside it.
std::string report_page(std::string_view json);

struct File {
  std::string_view type;
  std::string_view content;
};

// What the dashboard has at this path of a URL.
std::optional<File> dashboard_file(std::string_view path);

}  // namespace bide::web
