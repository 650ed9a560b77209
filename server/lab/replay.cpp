#include "bide/lab/replay.hpp"

#include <concepts>
#include <utility>

#include <fmt/core.h>

#include "bide/base/input_error.hpp"

namespace bide::lab {
namespace {

const lobby::Caller caller{lobby::OwnerId{"replay"}, PlayerId{"replay"}, lobby::Roles::all()};

// A slot's faults are here too: they follow from the request and its time, and no policy.
bool is_malformed(proto::ErrorCode code) {
  using enum proto::ErrorCode;
  return code == missing_field || code == invalid_field || code == unknown_queue ||
         code == slot_passed || code == beyond_horizon;
}

}  // namespace

lobby::Refusal Rehearsal::play(Instant time, const proto::Request& request) {
  std::visit(
      [&]<class Request>(const Request& chosen) {
        // The rest, such as hello and subscribe, concern a connection and there is none.
        if constexpr (std::convertible_to<Request, lobby::Command>) {
          lobby_.apply(time, caller, chosen);
        }
      },
      request);
  return pass_on(std::get_if<proto::Join>(&request));
}

void Rehearsal::advance(Instant time) {
  lobby_.advance(time);
  pass_on(nullptr);
}

void Rehearsal::finish() {
  while (const auto wake = lobby_.next_wake()) advance(*wake);
}

lobby::Refusal Rehearsal::pass_on(const proto::Join* join) {
  lobby::Refusal refusal;
  for (const lobby::Notice& notice : lobby_.notices()) {
    if (notice.is_event()) observe_({notice, notice.is_reply ? join : nullptr});
    if (const auto* error = std::get_if<proto::Error>(&notice.message)) refusal = *error;
  }
  lobby_.notices().clear();
  return refusal;
}

std::vector<Refused> replay(const trace::Trace& trace, const lobby::Queues& queues,
                            const Limits& limits, Observer observe, const Progress& progress) {
  Rehearsal rehearsal{queues, limits, std::move(observe)};
  std::vector<Refused> refused;
  std::size_t played = 0;
  for (const auto& [time, request, line] : trace.entries) {
    progress("replaying", played++, trace.entries.size());
    const lobby::Refusal refusal = rehearsal.play(time, request);
    if (!refusal) continue;
    if (is_malformed(refusal->code)) {
      throw InputError(fmt::format("{}:{}: {}", trace.name, line, refusal->message));
    }
    refused.push_back({line, *refusal});
  }
  rehearsal.finish();
  return refused;
}

}  // namespace bide::lab
