#include "bide/lobby/match/attributes.hpp"

#include <algorithm>
#include <utility>

namespace bide::lobby {

std::vector<TagValue> common_values(const TagName& attribute, const Members& members) {
  const auto gave = [&](const proto::Member* member, const TagValue& value) {
    const auto own = member->wishes.attributes.find(attribute);
    return own != member->wishes.attributes.end() &&
           std::ranges::count(own->second.values, value) > 0;
  };
  std::vector<TagValue> common;
  const auto first = members.front()->wishes.attributes.find(attribute);
  if (first == members.front()->wishes.attributes.end()) return common;
  for (const TagValue& value : first->second.values) {
    if (std::ranges::count(common, value) == 0 &&
        std::ranges::all_of(members, [&](const auto* member) { return gave(member, value); })) {
      common.push_back(value);
    }
  }
  return common;
}

std::vector<proto::Tags> choices_of(const MatchSettings& rules, const Members& members) {
  std::vector<proto::Tags> choices(1);
  for (const TagName& attribute : rules.attributes()) {
    const std::vector<TagValue> values = common_values(attribute, members);
    for (const proto::Tags& so_far : std::exchange(choices, {})) {
      for (const TagValue& value : values) choices.emplace_back(so_far).emplace(attribute, value);
    }
  }
  return choices;
}

proto::Tags first_choice(const MatchSettings& rules, const Members& members) {
  proto::Tags choice;
  for (const TagName& attribute : rules.attributes()) {
    choice.emplace(attribute, common_values(attribute, members).at(0));
  }
  return choice;
}

// Each part has its length before it, so no two lanes spell alike.
std::string lane_name(std::size_t dimensions, const RegionId& region, const proto::Tags& choice) {
  std::string name(1, static_cast<char>(dimensions));
  const auto append = [&](const std::string& part) {
    (name += static_cast<char>(part.size())) += part;
  };
  append(region.str());
  for (const auto& [attribute, value] : choice) {
    append(attribute.str());
    append(value.str());
  }
  return name;
}

}  // namespace bide::lobby
