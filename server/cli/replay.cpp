#include "bide/lab/replay.hpp"

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <set>
#include <system_error>

#include <fmt/core.h>

#include "bide/base/input_error.hpp"
#include "bide/base/text.hpp"
#include "bide/cli/commands.hpp"
#include "bide/cli/report.hpp"
#include "bide/proto/codec.hpp"

namespace bide::cli {
namespace {

// Where --decisions goes, if anywhere.
class DecisionFile {
 public:
  DecisionFile(const ReplayOptions& options, const Sources& sources) : path_(options.decisions) {
    if (path_.empty()) return;
    for (const std::string& input : {options.trace, sources.file}) {
      if (std::error_code absent; std::filesystem::equivalent(path_, input, absent)) {
        throw InputError(fmt::format("--decisions would overwrite {}", input));
      }
    }
    file_.open(path_);
    flush();
  }

  void add(const lobby::Notice& event) {
    if (path_.empty() || !event.is_decision()) return;
    file_ << proto::encode(event.message, {.topic = proto::Topic::decisions}) << '\n';
  }

  void flush() {
    if (path_.empty() || file_.flush()) return;
    throw InputError(
        fmt::format("cannot write {}: {}", path_, std::generic_category().message(errno)));
  }

 private:
  std::string path_;
  std::ofstream file_;
};

QueueId choose_queue(const trace::Trace& trace, const lobby::Queues& queues, QueueId asked) {
  std::vector<std::string> names;
  for (const auto& [id, settings] : queues) names.push_back(id.str());
  if (queues.contains(asked)) return asked;
  if (!asked.empty()) {
    throw InputError(fmt::format("--queue takes {}, not {}", one_of(names), quote(asked.str())));
  }

  // Replay itself objects to a queue that does not exist, and gives the line.
  std::set<std::string> joined;
  for (const trace::Entry& entry : trace.entries) {
    const auto* join = std::get_if<proto::Join>(&entry.request);
    if (join != nullptr && queues.contains(join->queue)) joined.insert(join->queue.str());
  }
  if (!joined.empty()) names.assign(joined.begin(), joined.end());
  if (names.size() == 1) return QueueId{names.front()};
  if (QueueId duel{"duel"}; joined.empty() && queues.contains(duel)) return duel;
  throw InputError(fmt::format("choose the queue to report on: --queue takes {}", one_of(names)));
}

void warn_of(const std::vector<lab::Refused>& refusals, const trace::Trace& trace) {
  constexpr std::size_t shown = 5;
  for (std::size_t i = 0; i < std::min(refusals.size(), shown); ++i) {
    fmt::print(stderr, "bide: {}:{}: refused: {}\n", trace.name, refusals[i].line,
               refusals[i].error.message);
  }
  if (refusals.size() > shown) {
    fmt::print(stderr, "bide: {} more were refused\n", refusals.size() - shown);
  }
}

}  // namespace

void replay(Sources sources, const ReplayOptions& options) {
  trace::Trace trace = trace::load(options.trace);
  for (const auto& note : trace.notes) fmt::print(stderr, "bide: {}: {}\n", trace.name, note);

  const QueueId queue = choose_queue(trace, config::load(sources.file, sources.overrides).queues,
                                     QueueId{options.queue});
  trace::default_queue(trace, queue);
  const auto override = [&](std::string_view key, const std::string& text, const char* flag) {
    if (!text.empty()) {
      sources.overrides.set(fmt::format("queues.{}.{}", queue.str(), key), text, flag);
    }
  };
  override("policy", options.policy, "--policy");
  override("wait_cost", options.wait_cost, "--wait-cost");
  override("alpha", options.alpha, "--alpha");
  const config::Config config = sources.load();

  Report report{.queue = queue, .settings = config.queues.at(queue)};
  report.tally = lab::make_tally(report.settings);
  DecisionFile decisions{options, sources};
  const auto observe = [&](const lab::Sighting& event) {
    if (proto::subject_of(event.notice.message)->queue != queue) return;
    report.tally->add(event);
    decisions.add(event.notice);
  };
  ProgressBar bar;
  const auto refusals = lab::replay(trace, config.queues, config.limits, observe, std::ref(bar));
  report.refused = refusals.size();
  decisions.flush();

  if (!options.no_optimum) report.optimum = report.tally->optimum(std::ref(bar));
  bar.clear();
  warn_of(refusals, trace);
  fmt::print("{}", options.json ? to_json(report) : to_text(report));
}

}  // namespace bide::cli
