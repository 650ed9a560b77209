#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>
#include <variant>

namespace bide::net {

// Bounds how many of something there are, in all and for each address. Any thread may use it.
class Quota {
 public:
  // It is given back when the last copy goes, which must be before the quota does.
  using Place = std::shared_ptr<void>;
  enum class Full : std::uint8_t { in_all, for_address };

  Quota(std::size_t in_all, std::size_t for_address) : in_all_(in_all), for_address_(for_address) {}

  // An empty address counts only towards the total.
  std::variant<Place, Full> take(const std::string& address);

 private:
  void give_back(const std::string& address);

  std::size_t in_all_;
  std::size_t for_address_;
  std::mutex mutex_;
  std::size_t taken_ = 0;
  std::unordered_map<std::string, std::size_t> by_address_;
};

}  // namespace bide::net
