#pragma once

#include <optional>
#include <set>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bide/base/limits.hpp"
#include "bide/lobby/fleet.hpp"
#include "bide/lobby/ledger.hpp"
#include "bide/lobby/queue.hpp"
#include "bide/lobby/settings.hpp"
#include "bide/lobby/wait_list.hpp"
#include "bide/policy/assign/balanced.hpp"

namespace bide::lobby {

// Tickets hold groups of game servers until they commit to one. The tickets' side is in
// assign_queue.cpp, and the servers' in assign_offers.cpp.
class AssignQueue final : public Queue {
 public:
  AssignQueue(QueueId id, Duration timeout, AssignSettings settings, const Limits& limits,
              Ledger& ledger);

  [[nodiscard]] Census census() const override;
  [[nodiscard]] Refusal objection(const proto::Join& /*join*/) const override { return {}; }
  void enter(Ticket& ticket, const proto::Join& join) override;
  void leave(const Ticket& ticket) override;
  void abandon(const OwnerId& owner) override;
  std::optional<Instant> next_due() override;
  void decide() override;

  // With no server named, the first of the group.
  Refusal commit(Ticket& ticket, const ServerId& chosen);
  Refusal obey(const Caller& caller, const proto::Offer& offer);
  Refusal obey(const Caller& caller, const proto::Withdraw& withdraw);
  Refusal obey(const Caller& caller, const proto::Release& release);

 private:
  struct Claim {
    proto::Placement placement;
    std::optional<Instant> commit_at;  // Set while it holds servers.
  };

  void place(Ticket& ticket);
  void place_again(Ticket& ticket);
  void place_waiting(std::span<const policy::Server> freed);
  bool take_group(Ticket& ticket);
  void give_up(Ticket& ticket, proto::UnservedReason reason);
  void assign(Ticket& ticket, GameServer& server, bool is_reply);
  std::vector<policy::Server> drop_claim(const Ticket& ticket);
  void stop_holding(Serial ticket);
  void tell_group(Ticket& ticket);

  Refusal may_direct(const Caller& caller, const GameServer* server, const ServerId& name) const;
  [[nodiscard]] proto::Offered offered(const GameServer& server) const;
  void put_on_offer(const Caller& caller, const GameServer& server);
  void withdraw_all(std::span<GameServer* const> servers);

  template <class Order>
  void order(const GameServer& server, const Ticket& ticket) {
    ledger_.tell(server.owner, Order{{ledger_.about(ticket), server.id}}, Audience::owner);
  }

  AssignSettings settings_;
  const Limits& limits_;
  Ledger& ledger_;
  Fleet fleet_;
  policy::Balanced policy_;  // Knows the servers that are not running.
  std::unordered_map<Serial, Claim> claims_;
  std::set<std::pair<Instant, Serial>> holds_;
  WaitList waiting_;
};

}  // namespace bide::lobby
