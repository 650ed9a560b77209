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
  MatchQueue(QueueId id, QueueSettings settings, Ledger& ledger, Seekers& seekers);

  [[nodiscard]] Refusal objection(const proto::Join& join) const override;
  void enter(Ticket& ticket, const proto::Join& join) override;
  void leave(const Ticket& ticket) override { remove(ticket, false); }
  void pause(Ticket& ticket) override;
  void resume(Ticket& ticket) override;
  [[nodiscard]] Terms terms(const Ticket& ticket) const override;
  void restore(Ticket& ticket, Terms terms) override;
  std::optional<Instant> next_due() override;
  void decide() override;

 private:
  struct Pool {
    policy::History history;
    std::unique_ptr<policy::MatchPolicy> policy;
    policy::WaitForecast waits;
  };

  struct Entry {
    proto::Skill skill;
    double reach = 0;
  };

  [[nodiscard]] const MatchSettings& rules() const { return rules_as<MatchSettings>(); }
  void follow_rules() override;
  Pool& pool_for(const proto::Skill& skill);
  [[nodiscard]] Ticket* ticket_of(const PlayerId& player) const;
  void remove(const Ticket& ticket, bool matched);
  std::optional<policy::Pair> next_pair();
  [[nodiscard]] proto::Match describe(const std::array<Ticket*, 2>& tickets, double distance);
  void cancel_other_tickets(const PlayerId& player);

  Ledger& ledger_;
  Seekers& seekers_;
  // Points of different lengths have no distance, so each length has a pool of its own.
  std::map<std::size_t, Pool> pools_;
  std::unordered_map<Serial, Entry> entries_;
};

}  // namespace bide::lobby
