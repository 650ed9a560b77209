#pragma once

#include <string_view>

namespace bide {

std::string_view version();

}  // namespace bide
