#pragma once

#include <limits>

#include "bide/base/limits.hpp"
#include "bide/proto/messages.hpp"

// The fields of every message, stated once for both directions. `Io` is JsonReader or JsonWriter:
// `required` fields are always there, `optional` ones are left out when unset or empty, and
// `derived` ones are only written. An `alias` is only read.
namespace bide::proto {

// What a reader accepts. For a list, the range binds each element. A string's elements are bytes.
struct Bounds {
  double least = std::numeric_limits<double>::lowest();
  double most = std::numeric_limits<double>::max();
  std::size_t elements = std::numeric_limits<std::size_t>::max();
  std::size_t id_bytes = Limits::id_bytes;
};

inline constexpr Bounds coordinates{-Limits::coordinate, Limits::coordinate, Limits::dimensions};
inline constexpr Bounds time_span{0, Limits::seconds};
inline constexpr Bounds weights{0, Limits::weight};
inline constexpr Bounds tag_count{.elements = Limits::tags};

// `Type&` to a reader and `const Type&` to a writer.
template <class Io, class Type>
using Of = typename Io::template Access<Type>;

template <class Io>
void fields(Io& io, Of<Io, Envelope> m) {
  io.optional("ref", m.ref);
  io.optional("topic", m.topic);
}

template <class Io>
void fields(Io& io, Of<Io, Skill> m) {
  io.optional("rating", m.rating, coordinates);
  io.optional("position", m.position, coordinates);
}

// Requests

template <class Io>
void fields(Io& io, Of<Io, Placement> m) {
  io.optional("servers", m.servers);
  io.optional("needs", m.needs, tag_count);
}

template <class Io>
void fields(Io& io, Of<Io, Booking> m) {
  io.optional("slots", m.slots);
  io.optional("weights", m.weights, weights);
  io.optional("within_s", m.within, time_span);
  io.optional("after_s", m.after, time_span);
  io.optional("weight", m.weight, weights);
}

template <class Io>
void fields(Io& io, Of<Io, Links> m) {
  io.optional("node", m.node);
  io.optional("neighbours", m.neighbours);
  io.alias("neighbors", m.neighbours);
}

template <class Io>
void fields(Io& io, Of<Io, Hello> m) {
  io.optional("token", m.token);
  io.optional("resume", m.resume);
}

template <class Io>
void fields(Io& /*io*/, Of<Io, GetStatus> /*m*/) {}

template <class Io>
void fields(Io& io, Of<Io, Join> m) {
  io.optional("ticket", m.ticket);
  io.optional("queue", m.queue);  // The lobby asks for it, since it can list the choices.
  io.optional("player", m.player);
  io.optional("timeout_s", m.timeout, time_span);
  fields(io, m.skill);
  fields(io, m.placement);
  fields(io, m.booking);
  fields(io, m.links);
}

template <class Io>
void fields(Io& io, Of<Io, Cancel> m) {
  io.required("ticket", m.ticket);
}

template <class Io>
void fields(Io& io, Of<Io, Commit> m) {
  io.required("ticket", m.ticket);
  io.optional("server", m.server);
}

template <class Io>
void fields(Io& io, Of<Io, Offer> m) {
  io.optional("queue", m.queue);
  io.required("server", m.server);
  io.optional("address", m.address, {.elements = Limits::address_bytes});
  io.optional("tags", m.tags, tag_count);
}

template <class Io>
void fields(Io& io, Of<Io, Withdraw> m) {
  io.optional("queue", m.queue);
  io.required("server", m.server);
}

template <class Io>
void fields(Io& io, Of<Io, Release> m) {
  io.optional("queue", m.queue);
  io.optional("server", m.server);
  io.optional("ticket", m.ticket);
  io.optional("player", m.player);
}

template <class Io>
void fields(Io& io, Of<Io, Subscribe> m) {
  io.optional("topics", m.topics, {.elements = 16});
  io.optional("queue", m.queue);
}

// Events

template <class Io>
void subject(Io& io, Of<Io, Subject> m) {
  io.required("time", m.time);
  io.required("queue", m.queue);
  io.optional("ticket", m.ticket);
  io.optional("player", m.player);
}

template <class Io>
void fields(Io& io, Of<Io, Queued> m) {
  subject(io, m);
  fields(io, m.skill);
  io.optional("expires_at", m.expires_at);
  io.optional("estimated_wait_s", m.estimated_wait);
}

template <class Io>
void fields(Io& io, Of<Io, Cancelled> m) {
  subject(io, m);
  io.required("reason", m.reason);
  io.required("waited_s", m.waited);
}

template <class Io>
void fields(Io& io, Of<Io, Expired> m) {
  subject(io, m);
  io.required("waited_s", m.waited);
}

template <class Io>
void fields(Io& io, Of<Io, Cost> m) {
  io.required("distance", m.distance);
  io.required("waiting", m.waiting);
  io.derived("total", m.total());
}

template <class Io>
void fields(Io& io, Of<Io, Seat> m) {
  io.required("player", m.player);
  io.required("ticket", m.ticket);
  fields(io, m.skill);
  io.required("waited_s", m.waited);
}

template <class Io>
void fields(Io& io, Of<Io, Matched> m) {
  subject(io, m);
  auto& match = io.pointee(m.match);
  io.required("match", match.id);
  io.required("teams", match.teams);
  io.required("cost", match.cost);
}

template <class Io>
void fields(Io& io, Of<Io, Held> m) {
  subject(io, m);
  io.required("servers", m.servers);
  io.required("commit_at", m.commit_at);
}

template <class Io>
void fields(Io& io, Of<Io, Assigned> m) {
  subject(io, m);
  io.required("server", m.server);
  io.optional("address", m.address);
  io.required("waited_s", m.waited);
}

template <class Io>
void fields(Io& io, Of<Io, Requeued> m) {
  subject(io, m);
  io.required("reason", m.reason);
}

template <class Io>
void fields(Io& io, Of<Io, Unserved> m) {
  subject(io, m);
  io.required("reason", m.reason);
  io.required("waited_s", m.waited);
}

template <class Io>
void fields(Io& io, Of<Io, Scheduled> m) {
  subject(io, m);
  io.required("slot", m.slot);
  io.required("seat", m.seat);
  io.required("weight", m.weight);
  io.required("waited_s", m.waited);
}

template <class Io>
void fields(Io& io, Of<Io, Shared> m) {
  subject(io, m);
  io.required("node", m.node);
  io.required("shares", m.shares);
  io.required("level", m.level);
  io.optional("absent", m.absent);
}

template <class Io>
void fields(Io& io, Of<Io, ShareChanged> m) {
  subject(io, m);
  io.required("node", m.node);
  io.required("neighbour", m.neighbour);
  io.required("share", m.share);
  io.required("level", m.level);
}

// Serves each of those that add nothing to it.
template <class Io>
void fields(Io& io, Of<Io, ServerEvent> m) {
  subject(io, m);
  io.required("server", m.server);
}

template <class Io>
void fields(Io& io, Of<Io, Offered> m) {
  subject(io, m);
  io.required("server", m.server);
  io.optional("address", m.address);
  io.optional("tags", m.tags);
}

// Other messages from the server

template <class Io>
void fields(Io& io, Of<Io, Error> m) {
  io.required("code", m.code);
  io.required("message", m.message);
  io.optional("ticket", m.ticket);
  io.optional("fatal", m.fatal);
  io.optional("retry_after_s", m.retry_after);
}

template <class Io>
void fields(Io& io, Of<Io, Status> m) {
  io.required("tickets", m.tickets);
  io.optional("servers", m.servers);
}

template <class Io>
void fields(Io& io, Of<Io, Welcome> m) {
  io.required("player", m.player);
  io.required("resume", m.resume);
  fields(io, m.status);
}

template <class Io>
void fields(Io& io, Of<Io, Subscribed> m) {
  io.required("topics", m.topics);
  io.optional("queue", m.queue);
}

template <class Io>
void fields(Io& io, Of<Io, ServerCounts> m) {
  io.required("free", m.free);
  io.required("held", m.held);
  io.required("running", m.running);
  io.required("away", m.away);
}

template <class Io>
void fields(Io& io, Of<Io, QueueMetrics> m) {
  io.required("kind", m.kind);
  io.required("policy", m.policy);
  io.required("waiting", m.waiting);
  io.required("away", m.away);
  io.required("tickets", m.tickets);
  io.required("cancelled", m.cancelled);
  io.required("expired", m.expired);
  io.optional("mean_wait_s", m.mean_wait);
  io.optional("matches", m.matches);
  io.optional("cost", m.cost);
  io.optional("mean_gap", m.mean_gap);
  io.optional("cost_ratio", m.cost_ratio);
  io.optional("served", m.served);
  io.optional("unserved", m.unserved);
  io.optional("servers", m.servers);
  io.optional("warm_ups", m.warm_ups);
  io.optional("weight", m.weight);
  io.optional("shared", m.shared);
}

template <class Io>
void fields(Io& io, Of<Io, Metrics> m) {
  io.required("time", m.time);
  io.required("connections", m.connections);
  io.required("queues", m.queues);
}

}  // namespace bide::proto
