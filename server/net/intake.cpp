#include "bide/net/intake.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "bide/net/guest.hpp"

namespace bide::net {

using proto::Error;
using proto::ErrorCode;

Asked Intake::take(std::string_view message, Clock::time_point now, std::size_t backlog) {
  Asked asked{proto::decode_request(message, service_.limits)};
  auto* request = std::get_if<proto::Request>(&asked.decoded.result);

  std::optional<Error> refusal = pace(now);
  if (auto* hello = std::get_if<proto::Hello>(request); hello != nullptr && !refusal) {
    refusal = check_hello(*hello, asked);
  }
  // A code that a player chose could be guessed, and a refusal of it would give another away.
  auto* create = std::get_if<proto::CreateParty>(request);
  if (create != nullptr && (create->code.empty() || !roles_.backend)) {
    create->code = new_party_code();
  }
  // Only a join is new work. All else ends or settles what the lobby already holds.
  const auto* join = std::get_if<proto::Join>(request);
  if (join != nullptr && !refusal && backlog >= service_.limits.backlog) {
    refusal = {.code = ErrorCode::overloaded,
               .message = "the server is too busy for a new ticket: try again shortly",
               .retry_after = Limits::retry_hint};
  }
  if (refusal) {
    if (request != nullptr) {
      refusal->ticket = proto::ticket_named_by(*request);
      refusal->fatal = refusal->fatal || proto::brings_token(*request);
    }
    asked.decoded.result = *std::move(refusal);
  }
  return asked;
}

// A leaky bucket. One who goes on for a second burst's worth of refusals is not listening.
std::optional<Error> Intake::pace(Clock::time_point now) {
  if (roles_.is_staff()) return std::nullopt;
  const Limits& limits = service_.limits;
  const Duration each = from_seconds(1 / limits.messages_per_s);
  if (paid_until_ <= now) {
    paid_until_ = now;
    refused_ = 0;
  }
  const auto early = std::chrono::ceil<Duration>(paid_until_ - now) -
                     (each * static_cast<Duration::rep>(limits.message_burst - 1));
  if (early <= Duration{0}) {
    paid_until_ += each;
    return std::nullopt;
  }
  return Error{.code = ErrorCode::rate_limited,
               .message = fmt::format("send at most {} messages a second, or {} in a burst",
                                      limits.messages_per_s, limits.message_burst),
               .fatal = ++refused_ > limits.message_burst,
               .retry_after = early};
}

// All that could refuse a hello is here, so that the lobby's thread agrees on who this is. The
// token goes no further.
std::optional<Error> Intake::check_hello(proto::Hello& hello, Asked& asked) {
  if (!hello.resume.empty() && !guest_for(hello.resume)) {
    return Error{ErrorCode::invalid_field,
                 R"("resume" takes the value that an earlier welcome gave)"};
  }
  if (hello.token.empty()) return std::nullopt;
  auto verdict = service_.gate()->check(hello.token);
  if (auto* error = std::get_if<Error>(&verdict)) return std::move(*error);
  roles_ = asked.pass.emplace(std::get<Pass>(std::move(verdict))).roles;
  hello.token.clear();
  return std::nullopt;
}

}  // namespace bide::net
