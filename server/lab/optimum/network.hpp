#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace bide::lab {

// A flow network under construction, and the two optima that the lab asks of one.
class Network {
 public:
  using Node = std::size_t;
  static constexpr Node source = 0;
  static constexpr Node sink = 1;
  static constexpr std::int64_t unbounded = std::int64_t{1} << 32;

  Node add_node() { return nodes_++; }
  void add_arc(Node from, Node to, std::int64_t capacity, std::int64_t gain = 0) {
    arcs_.push_back({from, to, capacity, gain});
  }

  [[nodiscard]] std::int64_t greatest_flow() const;
  // The most that any flow gains, where a unit gains what its arcs do.
  [[nodiscard]] long double greatest_gain() const;

 private:
  struct Link {
    Node from;
    Node to;
    std::int64_t capacity;
    std::int64_t gain;
  };

  std::size_t nodes_ = 2;
  std::vector<Link> arcs_;
};

// A segment tree over a row of nodes, through which one more node reaches any stretch of the row,
// or is reached from it, by a few arcs and not one for each.
class Fan {
 public:
  enum class Flow : std::uint8_t { into_row, out_of_row };

  Fan(Network& network, std::span<const Network::Node> row, Flow flow);

  void link(Network::Node node, std::size_t begin, std::size_t end, std::int64_t gain = 0);

 private:
  void add_arc(Network::Node outer, Network::Node inner, std::int64_t gain);

  Network& network_;
  Flow flow_;
  std::vector<Network::Node> tree_;  // The children of i are 2i and 2i + 1. The row comes last.
};

}  // namespace bide::lab
