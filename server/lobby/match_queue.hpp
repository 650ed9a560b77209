#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "bide/lobby/ledger.hpp"
#include "bide/lobby/queue.hpp"
#include "bide/lobby/settings.hpp"
#include "bide/policy/match/history.hpp"
#include "bide/policy/match/wait_forecast.hpp"

namespace bide::lobby {

// The open tickets of each player across all match queues, oldest first. With at most one a queue
// nobody meets themselves, and since a match ends them all nobody is in two.
using Seekers = std::unordered_map<PlayerId, std::vector<Ticket*>>;

class MatchQueue final : public Queue {
 public:
  MatchQueue(QueueId id, Duration timeout, MatchSettings settings, Ledger& ledger,
             Seekers& seekers);

  [[nodiscard]] Census census() const override { return {.waiting = waiting_.size()}; }
  [[nodiscard]] Refusal objection(const proto::Join& join) const override;
  void enter(Ticket& ticket, const proto::Join& join) override;
  void leave(const Ticket& ticket) override { remove(ticket, false); }
  std::optional<Instant> next_due() override;
  void decide() override;

 private:
  struct Pool {
    policy::History history;
    std::unique_ptr<policy::MatchPolicy> policy;
    policy::WaitForecast waits;
  };

  struct Waiting {
    proto::Skill skill;
    double reach = 0;
  };

  void remove(const Ticket& ticket, bool matched);
  std::optional<policy::Pair> next_pair();
  [[nodiscard]] proto::Match describe(const std::array<Ticket*, 2>& tickets, double distance);
  void cancel_other_tickets(const PlayerId& player);

  MatchSettings settings_;
  Ledger& ledger_;
  Seekers& seekers_;
  // Points of different lengths have no distance, so each length has a pool of its own.
  std::map<std::size_t, Pool> pools_;
  std::unordered_map<Serial, Waiting> waiting_;
};

}  // namespace bide::lobby
