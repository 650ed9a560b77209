#pragma once

#include <string>
#include <string_view>

namespace bide::web {

// The page of `bide compare`, with its style, its scripts and this JSON inside it.
std::string report_page(std::string_view json);

}  // namespace bide::web
