#pragma once

#include <functional>
#include <string>

namespace bide {

// A check for a command-line flag, which returns its objection or nothing. CLI11's own range lets
// "nan" through.
std::function<std::string(const std::string&)> between(double least, double most);

}  // namespace bide
