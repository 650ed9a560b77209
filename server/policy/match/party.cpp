#include "bide/policy/match/party.hpp"

#include <utility>

#include "bide/base/limits.hpp"
#include "bide/policy/match/median.hpp"

namespace bide::policy {

Party Party::of(std::vector<Player> players) {
  Party party{std::move(players)};
  party.ratings = {party.players.front().rating, party.players.front().rating};
  if (party.players.size() == 1) return party;
  std::vector<Point> points;
  for (const Player& player : party.players) {
    party.ratings = Interval::hull(party.ratings, {player.rating, player.rating});
    points.emplace_back(player.point);
  }
  party.spread = distance_within(points);
  return party;
}

const Party& Party::unknown() {
  static const Party party;
  return party;
}

Strength Party::strength() const {
  Strength strength{players.size()};
  for (const Player& player : players) strength.total += player.rating;
  return strength;
}

std::vector<double> Party::centre() const {
  std::vector<double> sum(players.front().point.size());
  for (const Player& player : players) {
    for (std::size_t axis = 0; axis < sum.size(); ++axis) sum[axis] += player.point[axis];
  }
  for (double& coordinate : sum) coordinate /= static_cast<double>(players.size());
  return sum;
}

Outline Party::outline() const {
  constexpr std::size_t fits_nowhere = Limits::players + 1;
  static_assert(fits_nowhere <= std::numeric_limits<std::uint8_t>::max());
  return {ratings, accepts, static_cast<std::uint8_t>(is_game() ? fits_nowhere : players.size()),
          static_cast<std::uint8_t>(room)};
}

}  // namespace bide::policy
