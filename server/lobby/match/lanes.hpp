#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bide/lobby/containers.hpp"
#include "bide/policy/match/policies.hpp"

namespace bide::lobby {

// A policy for each region and choice of attributes that anyone waits for. A ticket is in every
// lane that suits it, so those rules hold without the policy's knowing of them, and tickets that
// they keep apart cost one another nothing.
class Lanes {
 public:
  using Make = std::unique_ptr<policy::MatchPolicy> (*)(const policy::MatchParameters&,
                                                        std::size_t dimensions);
  struct Door {
    std::string lane;
    double surcharge = 0;
  };

  Lanes(Make make, policy::MatchParameters parameters)
      : make_(make), parameters_(std::move(parameters)) {}

  // Unless the ticket is in just these lanes already, it leaves any that it is in and enters these.
  void set(policy::Waiter ticket, std::span<const Door> doors, Instant now);
  void remove(policy::Serial ticket);  // If it is here.

  // As MatchPolicy's, over all lanes.
  std::optional<Instant> next_due();
  policy::Teams teams(Instant now);

 private:
  struct Lane {
    std::unique_ptr<policy::MatchPolicy> policy;
    std::size_t tickets = 0;
    std::optional<policy::Prospect> first;
    bool has_changed = false;
  };
  using ByName = std::unordered_map<std::string, Lane>;
  using Named = ByName::value_type;

  struct Precedes {
    bool operator()(const Named* a, const Named* b) const {
      return a->second.first == b->second.first ? a->first < b->first
                                                : a->second.first < b->second.first;
    }
  };

  void touch(Named& lane);

  Make make_;
  policy::MatchParameters parameters_;
  ByName by_name_;
  Index<policy::Serial, Few<Named*>> lanes_of_;
  std::vector<Named*> changed_;
  std::set<Named*, Precedes> agenda_;  // Those with a prospect, less those that have changed.
};

}  // namespace bide::lobby
