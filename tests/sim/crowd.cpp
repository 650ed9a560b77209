#include "sim/crowd.hpp"

#include <array>
#include <utility>

namespace bide::sim {
namespace {

const TagName zone{"zone"};

template <class Item>
Item take_first(std::deque<Item>& items) {
  Item first = std::move(items.front());
  items.pop_front();
  return first;
}

}  // namespace

std::string Crowd::any(const char* prefix, std::size_t choices) {
  return prefix + std::to_string(random_.below(choices));
}

proto::Request Crowd::next(Instant now, ClientIndex client) {
  Memory& own = clients_.at(client);
  // A retry must come while the server remembers the ticket.
  while (own.joins.size() > 12 || (!own.joins.empty() && own.joins.front().first < now - 5s)) {
    own.joins.pop_front();
  }
  const auto earlier = [&](const Memory& of) {
    return of.joins.at(random_.below(of.joins.size())).second;
  };
  const Memory& other = clients_.at(random_.below(clients_.size()));

  const std::size_t choice = random_.below(100);
  if (choice < 10 && !own.games.empty()) return take_first(own.games);
  if (choice < 16 && !own.holding.empty()) return proto::Commit{take_first(own.holding)};
  if (choice >= 16 && choice < 22 && !own.joins.empty()) return proto::Cancel{earlier(own).ticket};
  if (choice >= 22 && choice < 25 && !own.joins.empty()) return earlier(own);
  if (choice == 25 && !other.joins.empty()) return proto::Cancel{earlier(other).ticket};
  if (choice == 26 && !own.joins.empty()) return proto::Commit{earlier(own).ticket, any_server()};
  if (choice == 27 && random_.below(2) == 0) return proto::Withdraw{fleet, any_server()};
  if (choice >= 28 && choice < 36) return offer(client);
  return own.joins.emplace_back(now, join(now)).second;
}

// Mostly its own.
proto::Offer Crowd::offer(ClientIndex client) {
  std::size_t number = random_.below(size_ / 2);
  if (random_.below(10) > 0) number += client - (number % clients_.size());
  const std::string name = std::to_string(number);
  return {fleet,
          ServerId{"s" + name},
          "10.0.0.1:" + name,
          {{zone, TagValue{number % 2 == 0 ? "a" : "b"}}}};
}

// It has the fields of every kind of queue.
proto::Join Crowd::join(Instant now) {
  const std::array queues{&duel, &duel, &blitz, &fleet, &fleet, &stage, &relay, &spare};
  proto::Join join{*queues.at(random_.below(queues.size())),
                   TicketId{"t" + std::to_string(++tickets_)}, PlayerId{any("p", size_)}};
  if (random_.below(2) == 0 || join.queue == relay) join.timeout = 1ms * random_.below(9000);
  join.skill.rating = 1400 + (12.5 * static_cast<double>(random_.below(24)));

  if (random_.below(2) == 0) join.placement.servers = {any_server(), any_server(), any_server()};
  if (random_.below(3) == 0) join.placement.needs = {{zone, {{TagValue{"a"}}}}};

  if (random_.below(2) == 0) {
    join.booking.within = 1ms * random_.below(4000);
    join.booking.after = *join.booking.within * random_.below(3) / 3;
  }
  for (std::size_t i = join.booking.within ? 0 : 1 + random_.below(3); i > 0; --i) {
    join.booking.slots.push_back((now.time_since_epoch() / slot) + random_.below(16));
    join.booking.weights.push_back(0.5 * static_cast<double>(random_.below(5)));
  }

  join.links.node = NodeId{any("n", size_ / 2)};
  for (std::size_t i = random_.below(5); i > 0; --i) {
    join.links.neighbours.emplace_back(any("n", size_ / 2));
  }
  return join;
}

void Crowd::heard(ClientIndex client, const proto::Message& message) {
  Memory& own = clients_.at(client);
  const auto will_release = [&](const proto::Run& run) {
    own.games.push_back({run.queue, run.server, run.ticket});
  };
  if (const auto* held = std::get_if<proto::Held>(&message)) {
    own.holding.push_back(held->ticket);
    if (own.holding.size() > 8) own.holding.pop_front();
  } else if (const auto* run = std::get_if<proto::Run>(&message)) {
    will_release(*run);
  } else if (const auto* welcome = std::get_if<proto::Welcome>(&message)) {
    own.games.clear();
    for (const proto::Duty& duty : welcome->status.servers) {
      if (const auto* game = std::get_if<proto::Run>(&duty)) will_release(*game);
    }
  }
}

}  // namespace bide::sim
