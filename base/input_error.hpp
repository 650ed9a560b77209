#pragma once

#include <stdexcept>

namespace bide {

// A file, flag or variable that cannot be used. The text is written for the person who gave it.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace bide
