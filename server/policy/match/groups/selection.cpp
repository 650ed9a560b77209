#include "bide/policy/match/groups/selection.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "bide/policy/match/groups/packing.hpp"

namespace bide::policy {
namespace {

using Rest = std::span<const Candidate* const>;

Sizes sizes_of(Shape shape, Rest candidates) {
  Sizes sizes(shape.team_size + 1);
  for (const Candidate* candidate : candidates) ++sizes.at(candidate->size());
  return sizes;
}

// Depth first. Choosing a ticket strikes out those that it may not meet, and a branch ends as soon
// as the sizes that are left could not fill the teams.
class Selection {
 public:
  Selection(const Conditions& conditions, Effort& effort)
      : conditions_(conditions),
        effort_(effort),
        group_{conditions.shape},
        chosen_(conditions.shape.team_size + 1) {}

  bool complete_with(const Candidate& next, Rest rest) {
    group_.members.push_back(&next);
    ++chosen_.at(next.size());
    players_ += next.size();
    if (complete_from(allowed_with(next, rest))) return true;
    players_ -= next.size();
    --chosen_[next.size()];
    group_.members.pop_back();
    return false;
  }

  Group group() && { return std::move(group_); }

 private:
  [[nodiscard]] std::size_t seats_left() const { return conditions_.shape.players() - players_; }

  Candidates allowed_with(const Candidate& one, Rest rest) {
    Candidates allowed;
    if (seats_left() == 0) return allowed;
    effort_.spend(rest.size());
    allowed.reserve(rest.size());
    std::ranges::copy_if(rest, std::back_inserter(allowed), [&](const Candidate* other) {
      return other->size() <= seats_left() &&
             (!(one.is_bound || other->is_bound) ||
              conditions_.rules.allows(*one.ticket.party, *other->ticket.party));
    });
    return allowed;
  }

  bool complete_from(Rest rest) {
    Sizes spare = sizes_of(conditions_.shape, rest);
    if (seats_left() == 0) return can_be_packed(spare) && is_even_enough();
    for (; effort_.spend(1) && can_be_packed(spare); rest = rest.subspan(1)) {
      --spare[rest.front()->size()];
      if (complete_with(*rest.front(), rest.subspan(1))) return true;
    }
    return false;
  }

  // The last packing that was found usually still serves.
  bool can_be_packed(const Sizes& spare) {
    bool serves = !packed_.empty();
    for (std::size_t size = 1; serves && size < spare.size(); ++size) {
      serves = chosen_[size] <= packed_[size] && packed_[size] <= chosen_[size] + spare[size];
    }
    if (serves) return true;
    auto packed = pack(conditions_.shape, chosen_, spare, effort_);
    if (!packed) return false;
    group_.packed = *std::move(packed);
    packed_.assign(spare.size(), 0);
    for (const std::size_t size : group_.packed) ++packed_[size];
    return true;
  }

  bool is_even_enough() {
    const auto most = conditions_.max_team_gap;
    return !most || group_.split(effort_).gap <= *most;
  }

  const Conditions& conditions_;
  Effort& effort_;
  Group group_;
  Sizes chosen_;
  Sizes packed_;  // Those of group_.packed.
  std::size_t players_ = 0;
};

}  // namespace

Split Group::split(Effort& effort) const {
  std::vector<Strength> parties;
  parties.reserve(members.size());
  for (const Candidate* member : members) parties.push_back(member->ticket.party->strength());
  return policy::split(shape, parties, packed, effort);
}

// It lets parties be split up, which can only help.
bool could_balance(const Conditions& conditions, const Candidate& anchor,
                   const Candidates& others) {
  const auto most = conditions.max_team_gap;
  if (!most || conditions.shape.teams == 1) return true;
  std::vector<double> ratings;
  for (const Candidate* other : others) {
    ratings.insert(ratings.end(), other->size(), other->ticket.party->strength().mean());
  }
  std::ranges::sort(ratings);
  const auto size = static_cast<std::ptrdiff_t>(conditions.shape.team_size);
  const auto mates = size - static_cast<std::ptrdiff_t>(anchor.size());
  if (std::ssize(ratings) < size) return false;
  const double own = anchor.ticket.party->strength().total;
  const auto lowest = [&](auto count) {
    return std::accumulate(ratings.begin(), ratings.begin() + count, 0.0);
  };
  const auto highest = [&](auto count) {
    return std::accumulate(ratings.end() - count, ratings.end(), 0.0);
  };
  const double allowed = (*most + 1e-3) * static_cast<double>(size);
  return own + lowest(mates) - highest(size) <= allowed &&
         lowest(size) - own - highest(mates) <= allowed;
}

bool could_fill(Shape shape, const Candidate& anchor, const Candidates& others) {
  Effort effort{100'000};
  return pack(shape, sizes_of(shape, Candidates{&anchor}), sizes_of(shape, others), effort)
      .has_value();
}

std::optional<Group> select(const Conditions& conditions, const Candidate& anchor,
                            const Candidates& others, Effort& effort) {
  Selection selection{conditions, effort};
  if (!selection.complete_with(anchor, others)) return std::nullopt;
  return std::move(selection).group();
}

}  // namespace bide::policy
