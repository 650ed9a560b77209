#include "bide/metrics/scoreboard.hpp"

#include "bide/base/overloaded.hpp"

namespace bide::metrics {
namespace {

void add_match(QueueScore& score, const proto::Match& match) {
  score.cost += match.cost;
  score.gaps.observe(match.cost.distance);
  for (const auto& team : match.teams) {
    for (const proto::Seat& seat : team) score.waits_s.observe(to_seconds(seat.waited));
  }
}

proto::QueueMetrics summarise(const QueueScore& score) {
  proto::QueueMetrics summary{.kind = score.kind,
                              .policy = score.policy,
                              .waiting = score.census.waiting,
                              .tickets = score.tickets,
                              .cancelled = score.cancelled,
                              .expired = score.expired};
  if (const auto mean = score.waits_s.mean()) summary.mean_wait = from_seconds(*mean);
  if (score.makes_matches()) {
    summary.matches = score.gaps.count();
    summary.cost = score.cost;
    summary.mean_gap = score.gaps.mean();
  }
  return summary;
}

}  // namespace

Scoreboard::Scoreboard(const lobby::Queues& settings) {
  for (const auto& [id, queue] : settings) {
    queues.emplace(id, QueueScore{.kind = std::string{queue.kind()}, .policy = queue.policy()});
  }
}

void Scoreboard::add(const lobby::Notice& notice) {
  const proto::Subject* subject = proto::subject_of(notice.message);
  if (subject == nullptr || !notice.is_event()) return;
  QueueScore& score = queues.at(subject->queue);
  std::visit(Overloaded{
                 [&](const proto::Queued&) { ++score.tickets; },
                 [&](const proto::Cancelled&) { ++score.cancelled; },
                 [&](const proto::Expired&) { ++score.expired; },
                 [&](const proto::Matched& matched) {
                   if (notice.is_decision()) add_match(score, *matched.match);
                 },
                 [](const auto&) {},
             },
             notice.message);
}

proto::Metrics Scoreboard::summary(const QueueId& only) const {
  proto::Metrics metrics{.time = time, .connections = connections};
  for (const auto& [id, score] : queues) {
    if (only.empty() || id == only) metrics.queues.emplace(id, summarise(score));
  }
  return metrics;
}

}  // namespace bide::metrics
