#include <string>
#include <vector>

#include <benchmark/benchmark.h>

#include "bide/base/random.hpp"
#include "bide/lobby/lobby.hpp"

// Read each row against the one above it: the time should grow far less than the pool does.
namespace bide::lobby {
namespace {

const QueueId duel{"duel"};
const Caller backend{OwnerId{"backend"}, {}, Roles::all()};

proto::Join join(std::size_t number, std::vector<double> position) {
  const std::string name = std::to_string(number);
  return {duel, TicketId{name}, PlayerId{name}, {}, {.position = std::move(position)}};
}

// One join and its cancel, while the pool stands at a given size.
void join_and_cancel(benchmark::State& state, const char* policy, std::size_t dimensions) {
  Lobby lobby{{{duel, {MatchSettings{{.policy = policy}}}}}, {.remembered_tickets = 1}};
  Random random{1};
  std::size_t number = 0;
  Instant now;
  const auto arrive = [&] {
    std::vector<double> position(dimensions);
    for (double& coordinate : position) coordinate = random.uniform() * 1e9;
    lobby.apply(now += Duration{1}, backend, join(++number, std::move(position)));
    lobby.notices().clear();
  };
  while (number < static_cast<std::size_t>(state.range())) arrive();
  while (state.KeepRunning()) {
    arrive();
    lobby.apply(now, backend, proto::Cancel{TicketId{std::to_string(number)}});
  }
}

// A crowd with one rating arrives at one instant, and is matched.
void crowd(benchmark::State& state, const char* policy) {
  while (state.KeepRunningBatch(state.range())) {
    Lobby lobby{{{duel, {MatchSettings{{.policy = policy}}}}}, {}};
    for (std::int64_t i = 0; i < state.range(); ++i) lobby.apply({}, backend, join(i, {1500}));
    lobby.advance({});
  }
}

void pool_sizes(benchmark::internal::Benchmark* row) {
  row->RangeMultiplier(10)->Range(1000, 100'000)->Unit(benchmark::kMicrosecond);
}

BENCHMARK_CAPTURE(join_and_cancel, greedy, "greedy", 1)->Apply(pool_sizes);
BENCHMARK_CAPTURE(join_and_cancel, mpmd, "mpmd", 1)->Apply(pool_sizes);
BENCHMARK_CAPTURE(join_and_cancel, greedy_2d, "greedy", 2)->Apply(pool_sizes);
BENCHMARK_CAPTURE(join_and_cancel, greedy_8d, "greedy", 8)->Apply(pool_sizes);
BENCHMARK_CAPTURE(crowd, greedy, "greedy")->Apply(pool_sizes);
BENCHMARK_CAPTURE(crowd, mpmd, "mpmd")->Apply(pool_sizes);

}  // namespace
}  // namespace bide::lobby
