#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <vector>

namespace bide::lobby {

// At most so many of a hash table's keys, rising: all of them, or those of evenly spaced buckets.
// The spacing is a power of two, so a key that is taken once is mostly taken the next time too.
template <class Table>
std::vector<typename Table::key_type> thin_out(const Table& table, std::size_t most) {
  std::vector<typename Table::key_type> keys;
  if (table.size() <= most) {
    for (const auto& entry : table) keys.push_back(entry.first);
  } else {
    const std::size_t spacing = std::bit_ceil((table.size() + most - 1) / most);
    for (std::size_t at = 0; at < table.bucket_count() && keys.size() < most; at += spacing) {
      for (auto entry = table.begin(at); entry != table.end(at); ++entry) {
        keys.push_back(entry->first);
      }
    }
    keys.resize(std::min(keys.size(), most));
  }
  std::ranges::sort(keys);
  return keys;
}

}  // namespace bide::lobby
