#include "bide/config/queues.hpp"

#include <initializer_list>

#include <fmt/core.h>

#include "bide/base/limits.hpp"

namespace bide::config {
namespace {

// A key that the policy would ignore is a mistake, unless the policy was swapped from outside.
void only_for(const Section& queue, std::string_view policy, std::string_view chosen,
              std::initializer_list<std::string_view> keys) {
  if (chosen == policy || queue.overridden("policy")) return;
  for (const std::string_view key : keys) {
    if (queue.in_file(key)) {
      queue.fail(key, fmt::format("is for the policy {}, and this queue's is {}", policy, chosen));
    }
  }
}

lobby::MatchSettings read_match(Section& queue) {
  lobby::MatchSettings match;
  queue.read("policy", match.policy, policy::match_policy_names());
  queue.read("wait_cost", match.wait_cost, {0.000'001, 1e9});
  queue.read("dimensions", match.dimensions, {0, Limits::dimensions});
  queue.read("alpha", match.alpha, {0.001, 1000});
  queue.read("beta", match.beta, {1.001, 1000});
  only_for(queue, "mpmd", match.policy, {"alpha", "beta"});
  return match;
}

lobby::QueueSettings read_queue(Section queue) {
  lobby::QueueSettings settings;
  std::string kind{lobby::MatchSettings::kind};
  queue.read("kind", kind, {kind});
  settings.rules = read_match(queue);
  queue.read("timeout_s", settings.timeout, {0, Limits::seconds});
  queue.refuse_unknown_keys();
  return settings;
}

}  // namespace

lobby::Queues read_queues(Section queues) {
  lobby::Queues read;
  for (const std::string& name : queues.keys()) {
    if (name.empty() || name.size() > Limits::id_bytes) {
      queues.fail(name, fmt::format("needs a name of 1 to {} bytes", Limits::id_bytes));
    }
    read.emplace(QueueId{name}, read_queue(queues.section(name)));
  }
  return read;
}

}  // namespace bide::config
