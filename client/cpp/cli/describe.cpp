#include "bide/client_cli/describe.hpp"

#include <concepts>
#include <vector>

#include <fmt/format.h>

#include "bide/base/text.hpp"
#include "bide/proto/names.hpp"

namespace bide::client {
namespace {

std::string line(std::string_view label, const std::string& text) {
  return fmt::format("{:<10} {}\n", label, printable(text));
}

template <class Event>
std::string line(const Event& event, const std::string& text) {
  return line(Event::type, fmt::format("{}: {}", event.queue.str(), text));
}

std::string say(const proto::Queued& queued) {
  std::string text = fmt::format("{} waits on ticket {}", queued.player.str(), queued.ticket.str());
  if (const auto wait = queued.estimated_wait) {
    text += fmt::format(", for about {:.1f} s", to_seconds(*wait));
  }
  return line(queued, text);
}

std::string say(const proto::Cancelled& cancelled) {
  return line(cancelled,
              fmt::format("{} left after {:.1f} s ({})", cancelled.player.str(),
                          to_seconds(cancelled.waited), proto::name_of(cancelled.reason)));
}

std::string say(const proto::Expired& expired) {
  return line(expired, fmt::format("{} timed out after {:.1f} s", expired.player.str(),
                                   to_seconds(expired.waited)));
}

std::string say(const proto::Matched& matched) {
  std::vector<std::string> teams;
  for (const auto& team : matched.match->teams) {
    std::vector<std::string> seats;
    seats.reserve(team.size());
    for (const proto::Seat& seat : team) {
      seats.push_back(fmt::format("{} ({}, waited {:.1f} s)", seat.player.str(),
                                  fmt::join(seat.skill.point(), " "), to_seconds(seat.waited)));
    }
    teams.push_back(fmt::format("{}", fmt::join(seats, ", ")));
  }
  const proto::Cost& cost = matched.match->cost;
  return line(matched,
              fmt::format("{}, cost {:.1f} = gap {:.1f} + waiting {:.1f}", fmt::join(teams, " vs "),
                          cost.total(), cost.distance, cost.waiting));
}

template <class Tag>
std::string listed(const std::vector<Id<Tag>>& ids) {
  std::string text;
  for (const auto& id : ids) text += (text.empty() ? "" : ", ") + id.str();
  return text;
}

std::string say(const proto::Held& held) {
  return line(held, fmt::format("{} holds {}", held.player.str(), listed(held.servers)));
}

std::string say(const proto::Assigned& assigned) {
  return line(assigned,
              fmt::format("{} plays on {}{}{}", assigned.player.str(), assigned.server.str(),
                          assigned.address.empty() ? "" : " at ", assigned.address));
}

std::string say(const proto::Requeued& requeued) {
  return line(requeued, fmt::format("{} waits again ({})", requeued.player.str(),
                                    proto::name_of(requeued.reason)));
}

std::string say(const proto::Unserved& unserved) {
  return line(unserved, fmt::format("{} gets nothing ({})", unserved.player.str(),
                                    proto::name_of(unserved.reason)));
}

std::string say(const proto::Scheduled& scheduled) {
  return line(scheduled,
              fmt::format("{} has slot {}, seat {}, after {:.1f} s", scheduled.player.str(),
                          scheduled.slot, scheduled.seat, to_seconds(scheduled.waited)));
}

std::string say(const proto::Shared& shared) {
  std::string text = fmt::format("{} is {:.3f} full", shared.node.str(), shared.level);
  for (const auto& [node, share] : shared.shares) {
    text += fmt::format(", {:.3f} with {}", share, node.str());
  }
  if (!shared.absent.empty()) text += "; not present: " + listed(shared.absent);
  return line(shared, text);
}

std::string say(const proto::ShareChanged& changed) {
  return line(changed, fmt::format("{} is {:.3f} full, now {:.3f} with {}", changed.node.str(),
                                   changed.level, changed.share, changed.neighbour.str()));
}

template <std::derived_from<proto::ServerEvent> Event>
std::string say(const Event& event) {
  return line(event, event.server.str() +
                         (event.ticket.empty() ? "" : ", for ticket " + event.ticket.str()));
}

std::string say(const proto::Metrics& metrics) {
  std::string lines;
  for (const auto& [id, queue] : metrics.queues) {
    if (queue.tickets == 0) continue;
    std::string text = fmt::format("{}: {} waiting of {}", id.str(), queue.waiting, queue.tickets);
    if (queue.matches) text += fmt::format(", {} matches", *queue.matches);
    if (queue.served) text += fmt::format(", {} served", *queue.served);
    if (queue.servers) text += fmt::format(", {} servers free", queue.servers->free);
    if (queue.shared) text += fmt::format(", {:.3f} shared", *queue.shared);
    if (queue.mean_gap) text += fmt::format(", mean gap {:.1f}", *queue.mean_gap);
    if (queue.mean_wait) text += fmt::format(", mean wait {:.1f} s", to_seconds(*queue.mean_wait));
    if (queue.cost) text += fmt::format(", cost {:.1f}", queue.cost->total());
    if (queue.cost_ratio) text += fmt::format(", {:.2f} times the optimum", *queue.cost_ratio);
    lines += line(proto::Metrics::type, text);
  }
  return lines;
}

std::string say(const proto::Error& error) {
  return line(proto::Error::type, fmt::format("{}: {}", proto::name_of(error.code), error.message));
}

std::string say(const proto::Subscribed& subscribed) {
  return line(proto::Subscribed::type,
              subscribed.queue.empty() ? "to every queue" : "to " + subscribed.queue.str());
}

std::string say(const proto::Welcome& welcome) {
  return line(proto::Welcome::type, welcome.player.str());
}

std::string say(const proto::Status& status) {
  return line(proto::Status::type, fmt::format("{} tickets", status.tickets.size()));
}

}  // namespace

std::string describe(const proto::Message& message) {
  return std::visit([](const auto& alternative) { return say(alternative); }, message);
}

}  // namespace bide::client
