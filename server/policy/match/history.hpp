#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "bide/policy/match/pool.hpp"
#include "bide/policy/match/tempo.hpp"

namespace bide::policy {

// What a ticket can expect as it arrives.
struct Outlook {
  // The widest gap that is worth taking at once. Zero while nothing is known.
  double reach = 0;
  std::optional<Duration> wait;
};

// The recent arrivals of a queue, and what they say about the next one.
//
// A ticket that would accept gaps up to r gains r - d from an arrival at distance d. Its reach is
// the r at which that gain, over the arrivals of one second, just pays for the second:
//
//     wait_cost = sum over a second's arrivals of max(0, r - d)
//
// Score each past arrival as d + age * wait_cost / k. One at distance d scores under r for
// (r - d) * k / wait_cost seconds, so by the equation k of them do at any time: r is the k-th least
// score. One search thus solves it, in any dimension, and looks just as far back as it needs to.
class History {
 public:
  static constexpr std::size_t capacity = 8192;
  static constexpr std::size_t witnesses = 64;  // The k above.

  History(double wait_cost, std::size_t dimensions) : wait_cost_(wait_cost), pool_(dimensions) {}

  // Serials rise, and time does not run backwards.
  Outlook arrive(Serial ticket, Instant now, Point point);
  void leave(Serial ticket, Instant now, bool matched);

 private:
  struct Record {
    Serial ticket{};
    Pool::Node leaf{};
    std::optional<Instant> left;
    bool matched = false;
  };

  // For a leaf its score, and for any other node the least that a leaf below could have.
  struct Scored {
    double score = 0;
    std::uint64_t age = 0;  // In arrivals since.
    Pool::Node node{};
  };

  [[nodiscard]] std::vector<Scored> least_scores(Point point, double score_per_arrival) const;
  [[nodiscard]] static double reach(const std::vector<Scored>& least, double score_per_lap);
  [[nodiscard]] std::optional<Duration> wait(const std::vector<Scored>& least, double reach,
                                             Instant now) const;

  double wait_cost_;
  Tempo tempo_;
  Pool pool_;  // Its serials count this queue's arrivals, and are not the tickets'.
  std::uint64_t arrivals_ = 0;
  std::deque<Record> records_;
};

}  // namespace bide::policy
