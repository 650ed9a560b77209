#include "bide/cli/report.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "bide/base/distribution.hpp"
#include "bide/base/text.hpp"

namespace bide::cli {
namespace {

using Json = nlohmann::ordered_json;

// Nothing if there is no optimum, or if it is free and the policy was not.
std::optional<double> ratio(const Report& report) {
  if (!report.optimum) return std::nullopt;
  const double value = report.tally.cost.total();
  if (value == report.optimum->total()) return 1;
  if (report.optimum->total() == 0) return std::nullopt;
  return value / report.optimum->total();
}

std::string row(std::string_view label, const Distribution& values) {
  return fmt::format("{:<10}{:>12.2f}{:>12.2f}{:>12.2f}{:>12.2f}{:>12.2f}\n", label, values.mean,
                     values.median, values.p95, values.p99, values.max);
}

std::string row(std::string_view label, const proto::Cost& cost) {
  return fmt::format("{:<10}{:.1f} = {:.1f} in gaps + {:.1f} in waiting\n", label, cost.total(),
                     cost.distance, cost.waiting);
}

Json json_of(const Distribution& values) {
  return {{"mean", values.mean},
          {"median", values.median},
          {"p95", values.p95},
          {"p99", values.p99},
          {"max", values.max}};
}

}  // namespace

std::string describe(const QueueId& id, const lobby::QueueSettings& settings) {
  std::string text =
      fmt::format("{}: {} by {}, wait_cost {}", printable(id.str()), settings.kind(),
                  settings.policy(), std::get<lobby::MatchSettings>(settings.rules).wait_cost);
  if (settings.timeout > Duration{0}) {
    text += fmt::format(", timeout {} s", to_seconds(settings.timeout));
  }
  return text;
}

std::string to_text(const Report& report) {
  const lab::MatchTally& tally = report.tally;
  std::string text = fmt::format("queue     {}\n", describe(report.queue, report.settings));
  text += fmt::format("tickets   {}: {} matched, {} unmatched", tally.tickets, tally.matched.size(),
                      tally.unmatched());
  if (tally.cancelled + tally.expired > 0) {
    text += fmt::format(" ({} cancelled, {} expired)", tally.cancelled, tally.expired);
  }
  if (report.refused > 0) text += fmt::format("\nrefused   {} of the requests", report.refused);

  text +=
      fmt::format("\n\n{:>22}{:>12}{:>12}{:>12}{:>12}\n", "mean", "median", "p95", "p99", "max");
  text += row("gap", Distribution::of(tally.gaps));
  text += row("wait (s)", Distribution::of(tally.waits_s));
  text += '\n' + row("cost", tally.cost);
  if (report.optimum) text += row("optimum", *report.optimum);
  if (const auto times = ratio(report)) {
    text +=
        fmt::format("ratio     {:.3f} times the best pairing in hindsight, proved exact\n", *times);
  }
  return text;
}

std::string to_json(const Report& report) {
  const lab::MatchTally& tally = report.tally;
  const auto times = ratio(report);
  const Json json{
      {"queue", report.queue.str()},
      {"kind", report.settings.kind()},
      {"policy", report.settings.policy()},
      {"tickets", tally.tickets},
      {"unmatched", tally.unmatched()},
      {"cancelled", tally.cancelled},
      {"expired", tally.expired},
      {"refused", report.refused},
      {"value", tally.cost.total()},
      {"optimum", report.optimum ? Json(report.optimum->total()) : Json()},
      {"ratio", times ? Json(*times) : Json()},
      {"wait_cost", std::get<lobby::MatchSettings>(report.settings.rules).wait_cost},
      {"matches", tally.gaps.size()},
      {"cost",
       {{"distance", tally.cost.distance},
        {"waiting", tally.cost.waiting},
        {"total", tally.cost.total()}}},
      {"gap", json_of(Distribution::of(tally.gaps))},
      {"wait_s", json_of(Distribution::of(tally.waits_s))},
  };
  return json.dump() + '\n';
}

}  // namespace bide::cli
