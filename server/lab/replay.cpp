#include "bide/lab/replay.hpp"

#include <concepts>

#include <fmt/core.h>

#include "bide/base/input_error.hpp"
#include "bide/lobby/lobby.hpp"

namespace bide::lab {
namespace {

bool is_malformed(proto::ErrorCode code) {
  using enum proto::ErrorCode;
  return code == missing_field || code == invalid_field || code == unknown_queue;
}

}  // namespace

std::vector<Refusal> replay(const trace::Trace& trace, const lobby::Queues& queues,
                            const Limits& limits, const Observer& observe,
                            const Progress& progress) {
  lobby::Lobby lobby{queues, limits};
  const lobby::Caller caller{lobby::OwnerId{"replay"}, PlayerId{"replay"}, lobby::Roles::all()};
  std::vector<Refusal> refusals;

  const auto pass_on = [&](std::size_t line) {
    for (const lobby::Notice& notice : lobby.notices()) {
      if (notice.is_event()) observe(notice);
      const auto* error = std::get_if<proto::Error>(&notice.message);
      if (error == nullptr) continue;
      if (is_malformed(error->code)) {
        throw InputError(fmt::format("{}:{}: {}", trace.name, line, error->message));
      }
      refusals.push_back({line, *error});
    }
    lobby.notices().clear();
  };

  std::size_t played = 0;
  for (const trace::Entry& entry : trace.entries) {
    progress("replaying", played++, trace.entries.size());
    std::visit(
        [&]<class Request>(const Request& request) {
          // The rest, such as hello and subscribe, concern a connection and there is none.
          if constexpr (std::convertible_to<Request, lobby::Command>) {
            lobby.apply(entry.time, caller, request);
          }
        },
        entry.request);
    pass_on(entry.line);
  }
  while (const auto wake = lobby.next_wake()) {
    lobby.advance(*wake);
    pass_on(0);
  }
  return refusals;
}

}  // namespace bide::lab
