#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "bide/base/limits.hpp"
#include "bide/base/progress.hpp"
#include "bide/lobby/notice.hpp"
#include "bide/lobby/settings.hpp"
#include "bide/trace/trace.hpp"

namespace bide::lab {

// A request that came at the wrong moment, such as a cancel after its match.
struct Refusal {
  std::size_t line = 0;
  proto::Error error;
};

using Observer = std::function<void(const lobby::Notice& event)>;

// Plays a trace through a lobby in virtual time, with every role, and runs on until nothing is due.
// Throws InputError at a request that would be wrong at any moment, such as one for no queue.
std::vector<Refusal> replay(const trace::Trace& trace, const lobby::Queues& queues,
                            const Limits& limits, const Observer& observe,
                            const Progress& progress = no_progress);

}  // namespace bide::lab
