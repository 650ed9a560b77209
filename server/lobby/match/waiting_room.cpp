#include "bide/lobby/match/waiting_room.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "bide/lobby/match/attributes.hpp"
#include "bide/lobby/match/routes.hpp"

namespace bide::lobby {

WaitingRoom::WaitingRoom(const MatchSettings& rules)
    : rules_(rules),
      matches_(policy::make_match_policy, rules),
      backfills_(policy::make_backfill_policy, rules) {}

void WaitingRoom::set(const Entry& entry, Seeks seeks, const Rematches& rematches, Instant now) {
  const Serial serial = entry.serial();
  if (seeks != Seeks::anything) matches_.remove(serial);
  if (seeks == Seeks::nothing) remove(serial);
  if (seeks == Seeks::nothing || matches_.contains(serial)) return;
  if (seeks == Seeks::backfill && spots_.contains(serial)) return;
  remove(serial);

  const Members members = entry.members();
  auto [met, first_meeting] = rematches.met_after(now - rules_.rematch_after, members);
  Spot& spot = spots_[serial] = {party_of(members, std::move(met))};
  if (first_meeting) spot.changes_at = *first_meeting + rules_.rematch_after;

  const std::size_t dimensions = members.front()->skill.point().size();
  const std::vector<proto::Tags> choices = choices_of(rules_, members);
  std::vector<Lanes::Door> doors;
  for (const Route& route : routes_of(rules_.regions, members)) {
    if (const Instant opens = entry.since() + route.opens_after; opens > now) {
      spot.changes_at = sooner(spot.changes_at, opens);
      continue;
    }
    const double surcharge =
        rules_.regions.ping_cost * route.extra_ms / static_cast<double>(members.size());
    for (const proto::Tags& choice : choices) {
      doors.push_back({lane_name(dimensions, route.region, choice), surcharge});
    }
  }
  if (spot.changes_at) changes_.emplace(*spot.changes_at, serial);

  const policy::Waiter waiter{serial, entry.since(), entry.reach, 0, &spot.party};
  if (seeks == Seeks::anything) matches_.add(waiter, doors, now);
  if (rules_.is_hosted()) backfills_.add(waiter, doors, now);
}

void WaitingRoom::add_game(Serial serial, Instant since, const Lineup& lineup, Instant now) {
  // Its own players may be queueing for their next game already.
  const Members members = lineup.members();
  std::vector<PlayerId> present;
  for (const proto::Member* member : members) present.push_back(member->player);
  policy::Party& game = spots_[serial].party = party_of(members, std::move(present));

  game.teams.resize(lineup.seats.teams);
  for (std::size_t team = 0; team < lineup.teams.size(); ++team) {
    for (const Occupant& one : lineup.teams[team]) {
      game.teams[team] = game.teams[team] + policy::Strength{1, rating_of(one.skill)};
    }
  }
  game.team_size = lineup.seats.team_size;
  const std::size_t fewest = std::ranges::min(game.teams, {}, &policy::Strength::players).players;
  game.room = std::min(lineup.wanted, game.team_size - fewest);

  const std::array doors{Lanes::Door{
      lane_name(members.front()->skill.point().size(), lineup.region, lineup.attributes)}};
  backfills_.add({.serial = serial, .arrived = since, .party = &game}, doors, now);
}

void WaitingRoom::remove(Serial serial) {
  const auto spot = spots_.extract(serial);
  if (!spot) return;
  matches_.remove(serial);
  backfills_.remove(serial);
  if (const auto changes_at = spot.mapped().changes_at) changes_.erase({*changes_at, serial});
}

}  // namespace bide::lobby
