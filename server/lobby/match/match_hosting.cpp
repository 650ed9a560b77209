#include <utility>

#include "bide/lobby/match/attributes.hpp"
#include "bide/lobby/match/match_queue.hpp"

namespace bide::lobby {

proto::Needs MatchQueue::needs_of(const Proposal& proposal, std::span<const Route> routes) const {
  proto::Needs needs;
  const proto::Tags attributes = first_choice(rules(), proposal.members());
  for (const TagName& tag : rules().hosting.server_tags) needs[tag].values = {attributes.at(tag)};
  for (const Route& route : routes) {
    if (!route.region.empty()) needs[region_tag].values.emplace_back(route.region.str());
  }
  return needs;
}

void MatchQueue::reserve(Proposal& proposal) {
  const std::vector<Route> routes = proposal.routes(rules().regions, ledger_.now());
  proposal.reservation = &fleet().reserve(
      {.match = proposal.id,
       .attributes = first_choice(rules(), proposal.members()),
       .needs = needs_of(proposal, std::span{routes}.first(1)),
       .widest_needs = needs_of(proposal, routes_of(rules().regions, proposal.members())),
       .hold = rules().ready_check});
  set_deadline(proposal, ledger_.now() + rules().hosting.server_wait);
}

// To part them would only bring them together again, at the back of the fleet's line. So they are
// told once and stay first in it, and from then on any region within their caps will do.
void MatchQueue::await_server(Proposal& proposal) {
  if (proposal.deadline > ledger_.now()) return;
  set_deadline(proposal, std::nullopt);
  fleet().change_needs(*proposal.reservation,
                       needs_of(proposal, proposal.routes(rules().regions, ledger_.now())));
  if (fleet().is_holding(*proposal.reservation)) return;
  if (std::exchange(proposal.stage, Proposal::Stage::stranded) == Proposal::Stage::stranded) return;
  for (const Entry* entry : proposal.entries())
    requeue(*entry, proto::RequeueReason::no_server, {});
}

// Null if the connection of each that would do has been lost.
GameServer* MatchQueue::server_for(const Proposal& proposal) const {
  if (proposal.reservation != nullptr) return fleet().first_present(proposal.reservation->serial);
  GameServer* server = fleet().running(proposal.backfill_of);
  return server != nullptr && !server->away ? server : nullptr;
}

// The server hears of the players before they hear of it.
proto::Match MatchQueue::host(const Proposal& proposal, GameServer& server) {
  const bool is_new = proposal.backfill_of.empty();
  Lineup lineup = is_new ? new_lineup(proposal) : *server.lineup();
  if (!is_new) {
    proposal.take_seats(lineup, ledger_.now());
    lineup.wanted -= proposal.members().size();
  } else if (!lineup.region.empty()) {
    lineup.region = RegionId{fleet().tags(server).at(region_tag).str()};
  }
  proto::Match match = proposal.describe(lineup, rules(), ledger_.now());
  match.server = server.id;
  match.address = server.address;
  if (is_new) {
    fleet().launch(*proposal.reservation, server, std::move(lineup));
  } else {
    fleet().change_lineup(server, std::move(lineup));
  }
  return match;
}

}  // namespace bide::lobby
