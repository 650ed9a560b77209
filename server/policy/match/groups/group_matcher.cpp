#include "bide/policy/match/groups/group_matcher.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace bide::policy {

GroupMatcher::GroupMatcher(std::unique_ptr<const GroupRule> rule, const Format& format,
                           HardRules hard_rules, std::size_t dimensions)
    : rule_(std::move(rule)), format_(format), tickets_(std::move(hard_rules), dimensions) {}

void GroupMatcher::add(const Waiter& ticket, Point point, Instant now) {
  tickets_.add(ticket, point);
  entries_[ticket.serial].entered = now;
  plan(ticket.serial);
}

void GroupMatcher::remove(Serial ticket) {
  tickets_.remove(ticket);
  const Entry entry = entries_.extract(ticket).mapped();
  if (entry.plan != plans_.end()) plans_.erase(entry.plan);
}

std::optional<Prospect> GroupMatcher::next() {
  while (!plans_.empty()) {
    const auto& [prospect, first] = *plans_.begin();
    if (!is_stale(first)) return prospect;
    plan(plans_.extract(plans_.begin()).mapped().own);
  }
  return std::nullopt;
}

bool GroupMatcher::is_stale(const Plan& plan) const {
  const std::uint64_t turn = tickets_.turn_of(plan.own);
  return std::ranges::any_of(plan.members,
                             [&](Serial member) { return tickets_.turn_of(member) > turn; });
}

std::optional<Found> GroupMatcher::find(Shape shape, Serial anchor, std::uint64_t before_turn,
                                        Instant not_before) const {
  const auto& settling = format_.settling;
  return find_group(
      {.tickets = tickets_,
       .rule = *rule_,
       .conditions = {shape, tickets_.rules(), format_.max_team_gap},
       .anchor = tickets_.at(anchor),
       .before_turn = before_turn,
       .not_before = not_before,
       .least_wait = settling && shape != format_.full ? settling->after : Duration{}});
}

// Where a larger shape can be filled, so can that of the fewest teams of its size. So those are
// enough to tell when to settle, and teams() then takes in as many more as it can.
void GroupMatcher::plan(Serial ticket) {
  Entry& entry = entries_.at(ticket);
  const std::uint64_t turn = tickets_.turn_of(ticket);
  std::optional<Found> best = find(format_.full, ticket, turn, entry.entered);
  for (Shape shape = format_.least(); shape.team_size <= format_.full.team_size;
       ++shape.team_size) {
    if (shape == format_.full) break;
    auto found = find(shape, ticket, turn, entry.entered);
    if (found && (!best || found->prospect.due < best->prospect.due)) best = std::move(found);
  }
  entry.plan = plans_.end();
  if (!best) return;
  Plan plan{.own = ticket, .group = std::move(best->group)};
  for (const Candidate* member : plan.group.members) plan.members.push_back(member->ticket.serial);
  entry.plan = plans_.emplace(best->prospect, std::move(plan));
}

// The largest group of the anchor that is due by now, if it is larger than this one.
std::optional<Group> GroupMatcher::larger_than(const Group& group, Serial anchor,
                                               Instant now) const {
  std::vector<Shape> shapes;
  for (std::size_t teams = format_.least().teams; teams <= format_.full.teams; ++teams) {
    for (std::size_t size = format_.least().team_size; size <= format_.full.team_size; ++size) {
      const std::size_t players = teams * size;
      if (players > group.shape.players()) shapes.push_back({teams, size});
    }
  }
  std::ranges::sort(shapes, std::greater{},
                    [](Shape shape) { return std::pair{shape.players(), shape.team_size}; });
  for (const Shape shape : shapes) {
    auto found = find(shape, anchor, std::numeric_limits<std::uint64_t>::max(), now);
    if (found && found->prospect.due <= now) return std::move(found->group);
  }
  return std::nullopt;
}

Teams GroupMatcher::teams(Instant now) {
  const auto& [prospect, plan] = *plans_.begin();
  const Group group = larger_than(plan.group, prospect.oldest, now).value_or(plan.group);
  Effort any{0};
  const Split split = group.split(any);
  Teams teams(group.shape.teams);
  for (std::size_t i = 0; i < group.members.size(); ++i) {
    teams[split.team_of[i]].push_back(group.members[i]->ticket.serial);
  }
  for (auto& team : teams) std::ranges::sort(team);
  std::ranges::sort(teams);
  return teams;
}

}  // namespace bide::policy
