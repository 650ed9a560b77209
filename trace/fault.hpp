#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace bide::trace {

// What is wrong with one line. parse() adds the file's name and makes it an InputError.
class Fault : public std::runtime_error {
 public:
  Fault(std::size_t where, const std::string& cause) : runtime_error(cause), line(where) {}
  std::size_t line;
};

}  // namespace bide::trace
