#include "bide/client_cli/audit.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "bide/base/distribution.hpp"
#include "bide/base/overloaded.hpp"
#include "bide/base/text.hpp"
#include "bide/proto/names.hpp"

namespace bide::client {

void Audit::received(const proto::Message& message, bool is_reply) {
  replies_ += is_reply ? 1 : 0;
  const proto::Subject* event = proto::subject_of(message);
  // The reply to a retry tells again what has been counted.
  if (is_reply && event != nullptr && open_.contains(event->ticket) && !is_open(event->ticket)) {
    return;
  }
  std::visit(Overloaded{
                 [&](const proto::Queued& queued) {
                   open_[queued.ticket] = true;
                   waiting_[queued.queue].insert(queued.ticket);
                 },
                 [&](const proto::Cancelled& cancelled) { cancelled_ += end(cancelled) ? 1 : 0; },
                 [&](const proto::Expired& expired) { expired_ += end(expired) ? 1 : 0; },
                 [&](const proto::Matched& matched) {
                   matched_ += end(matched) ? 1 : 0;
                   if (matches_.insert(matched.match->id).second) add(*matched.match);
                 },
                 [&](const proto::Error& error) {
                   if (errors_[error.code].count++ == 0) errors_[error.code].first = error.message;
                 },
                 [](const auto&) {},
             },
             message);
}

bool Audit::end(const proto::Subject& event) {
  if (!is_open(event.ticket)) {
    ++violations_;
    return false;
  }
  open_[event.ticket] = false;
  waiting_[event.queue].erase(event.ticket);
  return true;
}

void Audit::add(const proto::Match& match) {
  cost_ += match.cost;
  std::set<PlayerId> players;
  for (const auto& team : match.teams) {
    for (const proto::Seat& seat : team) {
      waits_s_.push_back(to_seconds(seat.waited));
      seated_.insert(seat.ticket);
      if (!players.insert(seat.player).second) ++violations_;
    }
  }
}

bool Audit::is_open(const TicketId& ticket) const {
  const auto found = open_.find(ticket);
  return found != open_.end() && found->second;
}

bool Audit::settled() const {
  // A lone ticket whose partner has heard of their match is about to hear of it too.
  const auto is_quiet = [&](const auto& queue) {
    const auto& tickets = queue.second;
    return tickets.empty() || (tickets.size() == 1 && !seated_.contains(*tickets.begin()));
  };
  return replies_ == requests_ && std::ranges::all_of(waiting_, is_quiet);
}

bool Audit::passed() const {
  // These two come of when a request arrived, which playing a trace faster changes.
  const auto is_race = [](const auto& entry) {
    return entry.first == proto::ErrorCode::too_late ||
           entry.first == proto::ErrorCode::already_queued;
  };
  return settled() && violations_ == 0 && std::ranges::all_of(errors_, is_race);
}

std::string Audit::text(double seconds) const {
  const auto waits = Distribution::of(waits_s_);
  std::string text = fmt::format("requests  {} in {:.1f} s\n", requests_, seconds);
  text += fmt::format("tickets   {}: {} matched, {} cancelled, {} expired, {} still waiting\n",
                      open_.size(), matched_, cancelled_, expired_, open_.size() - ended());
  text += fmt::format("matches   {}\n", matches_.size());
  text += fmt::format("wait (s)  mean {:.3f}, median {:.3f}, p95 {:.3f}, p99 {:.3f}\n", waits.mean,
                      waits.median, waits.p95, waits.p99);
  text += fmt::format("cost      {:.3f} = {:.3f} in gaps + {:.3f} in waiting\n", cost_.total(),
                      cost_.distance, cost_.waiting);
  for (const auto& [code, refusals] : errors_) {
    text += fmt::format("refused   {} as {}: {}\n", refusals.count, proto::name_of(code),
                        printable(refusals.first));
  }
  return text + (violations_ == 0
                     ? "audit     no ticket ended twice, and no player met itself\n"
                     : fmt::format("audit     FAILED: {} times a ticket ended twice or a player "
                                   "met itself\n",
                                   violations_));
}

std::string Audit::json(double seconds) const {
  auto errors = nlohmann::ordered_json::object();
  for (const auto& [code, refusals] : errors_) {
    errors[std::string{proto::name_of(code)}] = refusals.count;
  }
  const nlohmann::ordered_json report{
      {"seconds", seconds},
      {"requests", requests_},
      {"tickets", open_.size()},
      {"matched", matched_},
      {"cancelled", cancelled_},
      {"expired", expired_},
      {"waiting", open_.size() - ended()},
      {"matches", matches_.size()},
      {"cost",
       {{"distance", cost_.distance}, {"waiting", cost_.waiting}, {"total", cost_.total()}}},
      {"errors", errors},
      {"violations", violations_},
  };
  return report.dump() + '\n';
}

}  // namespace bide::client
