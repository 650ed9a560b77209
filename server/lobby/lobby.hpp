#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bide/base/limits.hpp"
#include "bide/lobby/assign_queue.hpp"
#include "bide/lobby/command.hpp"
#include "bide/lobby/ledger.hpp"
#include "bide/lobby/match_queue.hpp"
#include "bide/lobby/notice.hpp"
#include "bide/lobby/queue.hpp"
#include "bide/lobby/settings.hpp"

namespace bide::lobby {

// The whole matchmaker as a deterministic state machine: times and commands in, notices out. The
// server, replay and the tests all drive this one class.
class Lobby {
 public:
  // Ids that the lobby makes up contain `id_prefix`, which keeps those of two runs apart.
  Lobby(const Queues& queues, const Limits& limits, std::string id_prefix = "");
  Lobby(const Lobby&) = delete;
  Lobby& operator=(const Lobby&) = delete;

  // Takes the decisions that fell due before `now`, then obeys. So at one instant, commands come
  // before decisions.
  void apply(Instant now, const Caller& caller, Command command);

  // Takes the decisions that are due by `now`, each at its own instant.
  void advance(Instant now);

  // When advance() will next have something to do.
  std::optional<Instant> next_wake();

  // No new ticket is admitted after this. Those that are open go on.
  void close() { closed_ = true; }

  // What has happened, in order. The driver clears it as it reads.
  Notices& notices() { return ledger_.notices(); }

  // Of each of the owner's open or recently ended tickets, oldest first.
  std::vector<proto::Event> latest_events(const OwnerId& owner);

  [[nodiscard]] Refusal unknown_queue(const QueueId& id) const;
  [[nodiscard]] Census census(const QueueId& id) const { return queues_.at(id)->census(); }

 private:
  Refusal obey(const Caller& caller, proto::Join& join);
  Refusal obey(const Caller& caller, const proto::Cancel& cancel);
  Refusal obey(const Caller& caller, const proto::Commit& commit);
  template <FromServer Request>
  Refusal obey(const Caller& caller, const Request& request);
  Refusal obey(const Caller& caller, proto::GetStatus status);
  Refusal obey(const Caller& caller, Disconnect disconnect);

  Refusal repeat(const Caller& caller, const proto::Join& join, const Ticket& earlier);
  Refusal lacks_room(const Caller& caller, const Queue& queue);
  void admit(const Caller& caller, const proto::Join& join, Queue& queue);
  template <class Outcome>
  Refusal unless_settled(const Caller& caller, const TicketId& id, const auto& act);
  void decide_one();

  Queues settings_;
  Limits limits_;
  bool closed_ = false;
  Ledger ledger_;
  Seekers seekers_;
  std::map<QueueId, std::unique_ptr<Queue>> queues_;
  std::map<QueueId, AssignQueue*> fleets_;
};

}  // namespace bide::lobby
