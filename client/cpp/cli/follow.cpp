#include <csignal>
#include <cstdio>
#include <tuple>
#include <utility>

#include <fmt/core.h>

#include "bide/client/client.hpp"
#include "bide/client_cli/commands.hpp"
#include "bide/client_cli/describe.hpp"
#include "bide/proto/ending.hpp"

namespace bide::client {
namespace {

using proto::Ending;
using std::chrono::steady_clock;

volatile std::sig_atomic_t interrupted = 0;

// A client that prints what it hears, and can have one request wait for its time.
class Follower {
 public:
  explicit Follower(const Common& common) : client_(common.url, common.token), json_(common.json) {}

  void send(const proto::Request& request) { client_.send(request); }

  // From here on, Ctrl-C waits for leave_with(). A second Ctrl-C ends the program.
  void take_a_place(const proto::Request& request) {
    std::ignore = std::signal(SIGINT, [](int number) {
      interrupted = 1;
      std::ignore = std::signal(number, SIG_DFL);
    });
    send(request);
  }

  void send_after(Duration delay, proto::Request request) {
    later_ = {steady_clock::now() + delay, std::move(request)};
  }

  // On Ctrl-C, so that the server does not keep a place for it.
  void leave_with(proto::Request request) { farewell_ = std::move(request); }

  Received next() {
    Received received = await_message();
    const bool complaint = !json_ && received.as<proto::Error>() != nullptr;
    fmt::print(complaint ? stderr : stdout, "{}",
               json_ ? received.json + '\n' : describe(received.message));
    std::ignore = std::fflush(stdout);
    return received;
  }

 private:
  Received await_message() {
    while (true) {
      if (farewell_ && interrupted != 0) {
        client_.send(*farewell_);
        farewell_.reset();
      }
      if (later_ && later_->first <= steady_clock::now()) {
        client_.send(later_->second);
        later_.reset();
      }
      if (auto received = client_.next(std::chrono::milliseconds{20})) return *std::move(received);
    }
  }

  Client client_;
  bool json_;
  std::optional<std::pair<steady_clock::time_point, proto::Request>> later_;
  std::optional<proto::Request> farewell_;
};

}  // namespace

bool join(const Common& common, const proto::Join& request, const JoinOptions& options) {
  Follower follower{common};
  follower.take_a_place(request);
  for (bool sharing = false, holding = false;;) {
    const Received received = follower.next();
    if (const auto* queued = received.as<proto::Queued>()) {
      follower.leave_with(proto::Cancel{queued->ticket});
    }
    if (const auto* proposed = received.as<proto::Proposed>()) {
      if (options.answer == "accept") follower.send_after({}, proto::Accept{{proposed->match}});
      if (options.answer == "decline") follower.send_after({}, proto::Decline{{proposed->match}});
    }
    sharing = sharing || received.as<proto::Shared>() != nullptr;
    const auto* held = received.as<proto::Held>();
    if (held != nullptr && !holding && options.commit_after) {
      follower.send_after(*options.commit_after, proto::Commit{held->ticket});
    }
    holding = held != nullptr;
    if (const auto* error = received.as<proto::Error>()) {
      // Something else came first, and an event says what.
      using enum proto::ErrorCode;
      if (error->code != not_held && error->code != too_late) return false;
    } else if (const Ending ending = proto::ending_of(received.message); ending != Ending::none) {
      return ending == Ending::served || sharing;
    }
  }
}

bool offer(const Common& common, const proto::Offer& request, Duration game) {
  Follower follower{common};
  follower.take_a_place(request);
  follower.leave_with(proto::Withdraw{request.queue, request.server});
  while (true) {
    const Received received = follower.next();
    if (received.as<proto::Error>() != nullptr) return false;
    if (received.as<proto::Withdrawn>() != nullptr) return true;
    if (const auto* run = received.as<proto::Run>()) {
      follower.send_after(game, proto::Release{run->queue, run->server, run->ticket, run->player});
    }
  }
}

bool watch(const Common& common, const proto::Subscribe& request, std::size_t count) {
  Follower follower{common};
  follower.send(request);
  for (std::size_t seen = 0; count == 0 || seen < count;) {
    const Received received = follower.next();
    if (received.as<proto::Error>() != nullptr) return false;
    if (received.envelope.topic) ++seen;
  }
  return true;
}

}  // namespace bide::client
