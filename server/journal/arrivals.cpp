#include "bide/journal/arrivals.hpp"

#include <map>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>

#include "bide/journal/codec.hpp"
#include "bide/proto/ending.hpp"

namespace bide::journal {
namespace {

// Records say how things stand, and say it again in a snapshot. A request is where that changes.
class Changes {
 public:
  explicit Changes(const Arrival& arrival) : arrival_(arrival) {}

  void operator()(const lobby::TicketRecord& record) {
    const proto::Subject& subject = proto::subject_of(record.latest);
    if (record.admission && !open_.contains(record.serial)) {
      join(subject, *record.admission, open_[record.serial] = TicketId{std::to_string(++joins_)});
    }
    if (proto::ending_of(record.latest) == proto::Ending::none) return;
    const auto ended = open_.extract(record.serial);
    if (!ended) return;

    const TicketId& ticket = ended.mapped();
    if (const auto* assigned = std::get_if<proto::Assigned>(&record.latest)) {
      arrival_(subject.time, subject.queue, proto::Commit{ticket});
      games_[{subject.queue, assigned->server}] = ticket;
    }
    // That reason was the policy's doing, and another might not give it.
    const auto* cancelled = std::get_if<proto::Cancelled>(&record.latest);
    if (cancelled != nullptr && cancelled->reason != proto::CancelReason::matched_elsewhere) {
      arrival_(subject.time, subject.queue, proto::Cancel{ticket});
    }
  }

  void operator()(const lobby::ServerRecord& record) {
    if (record.running) return;
    const proto::Offered& offer = record.offer;
    const std::pair name{offer.queue, offer.server};
    if (offered_.insert(name).second) {
      arrival_(offer.time, offer.queue,
               proto::Offer{offer.queue, offer.server, offer.address, offer.tags});
    }
    // By ticket, since another policy may have given it another server.
    if (const auto game = games_.extract(name)) {
      arrival_(offer.time, offer.queue,
               proto::Release{.queue = offer.queue, .ticket = game.mapped()});
    }
  }

  void operator()(const proto::Withdrawn& gone) {
    const std::pair name{gone.queue, gone.server};
    games_.erase(name);
    if (offered_.erase(name) == 0) return;
    arrival_(gone.time, gone.queue, proto::Withdraw{gone.queue, gone.server});
  }

 private:
  using ServerName = std::pair<QueueId, ServerId>;

  void join(const proto::Subject& subject, const lobby::Admission& admission,
            const TicketId& ticket) {
    const auto& [joined, deadline, shape, terms] = admission;
    arrival_(joined, subject.queue,
             proto::Join{subject.queue, ticket, subject.player, deadline.value_or(joined) - joined,
                         terms.skill, terms.placement, terms.booking, terms.links});
  }

  const Arrival& arrival_;
  std::uint64_t joins_ = 0;
  std::unordered_map<policy::Serial, TicketId> open_;
  std::set<ServerName> offered_;
  std::map<ServerName, TicketId> games_;
};

}  // namespace

void read_arrivals(Store& store, const Arrival& arrival) {
  Duration steps{};  // Of the wall clock. The trace keeps to the clock that it began on.
  const Arrival unstepped = [&](Instant time, const QueueId& queue, const proto::Request& request) {
    arrival(time - steps, queue, request);
  };
  Changes changes{unstepped};
  read_lines(store, std::nullopt,
             {.epoch = [&](const Epoch& epoch) { steps += epoch.step; },
              .record = [&](const lobby::Record& record) { std::visit(changes, record); }});
}

}  // namespace bide::journal
