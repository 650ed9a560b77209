#include "bide/cluster/seat.hpp"

#include <future>
#include <utility>

#include <spdlog/spdlog.h>

#include "bide/cluster/heir.hpp"
#include "bide/cluster/leader.hpp"
#include "bide/cluster/rest.hpp"

namespace bide::cluster {
namespace {

constexpr int looks_a_lease = 8;

}  // namespace

Seat::Seat(const config::Config& config, std::string partition, std::string node,
           nats::Connection& nats)
    : partition_(std::move(partition)),
      node_(std::move(node)),
      nats_(nats),
      settings_(config.cluster),
      config_(config) {
  config_.queues = own_queues(config);
  thread_ = std::jthread{std::bind_front(&Seat::run, this)};
}

Seat::~Seat() = default;

lobby::Queues Seat::own_queues(const config::Config& config) const {
  lobby::Queues queues = config.queues;
  std::erase_if(queues, [&](const auto& queue) {
    return config.cluster.queues.at(queue.first).partition != partition_;
  });
  return queues;
}

std::optional<std::string> Seat::configure(const config::Config& config) {
  const lobby::Queues queues = own_queues(config);
  const std::scoped_lock lock{leader_mutex_};
  auto objection = leader_ ? leader_->configure(queues) : std::nullopt;
  if (!objection) config_.queues = queues;
  return objection;
}

std::optional<Seat::Tenure> Seat::tenure() const {
  const std::scoped_lock lock{tenure_mutex_};
  return tenure_;
}

void Seat::run(const std::stop_token& stop) {
  while (rest(settings_.lease / looks_a_lease / 2, stop)) {
    try {
      if (wish_ != Wish::abstain) watch(stop);
    } catch (const nats::Failure& failure) {
      complain(failure);
    }
  }
}

void Seat::watch(const std::stop_token& stop) {
  const Names names{settings_.name};
  nats::Bucket bucket{nats_, names.leases(), settings_.replicas};
  Lease lease{bucket, partition_, node_, settings_.lease};
  Heir heir{{bucket, partition_ + ".heir", node_, settings_.lease},
            names.journal(nats_, partition_)};
  const auto courtesy = [this](bool has_first_claim) {
    return has_first_claim && !is_ailing() ? Duration{0} : settings_.lease / 2;
  };
  for (Wish wish = wish_; wish != Wish::abstain; wish = wish_) {
    try {
      const bool is_next = heir.is_this_node() || (wish == Wish::take && !heir.is_another());
      if (const std::optional<Duration> free = lease.look(); !free) {
        heir.tend(courtesy(wish == Wish::take));
      } else if (free >= courtesy(is_next) && lease.take()) {
        lead(lease, heir.step_down(), stop);
      }
    } catch (const nats::Failure& failure) {
      complain(failure);
    }
    if (!rest(settings_.lease / looks_a_lease, stop)) return;
  }
}

// The lease is renewed all through recovery, however long that takes.
void Seat::lead(Lease& lease, journal::Recovery head_start, const std::stop_token& stop) {
  spdlog::info("has the lease of {}, and reads its journal", partition_);
  holds_lease_ = true;
  is_resigning_ = false;
  std::stop_source term;
  auto recovery = std::async(std::launch::async, &Seat::begin_term, this, std::move(head_start),
                             term.get_token());
  const auto has_failed = [&] {
    if (recovery.wait_for(Duration{0}) != std::future_status::ready) return false;
    return !leader_ || leader_->has_failed();
  };
  bool holds = true;
  while (holds && rest(settings_.lease / looks_a_lease, stop) && wish_ != Wish::abstain &&
         !is_resigning_ && !has_failed()) {
    holds = lease.renew();
  }

  term.request_stop();
  try {
    recovery.get();
    spdlog::info("no longer leading {}{}", partition_, holds ? "" : ": another node has its lease");
  } catch (const std::runtime_error& error) {
    complain(error);
    ailing_until_ = Clock::now() + (10 * settings_.lease);
  }
  {
    const std::scoped_lock lock{leader_mutex_};
    leader_.reset();
  }
  {
    const std::scoped_lock lock{tenure_mutex_};
    tenure_.reset();
  }
  if (holds) lease.release();
  holds_lease_ = false;
}

void Seat::begin_term(journal::Recovery head_start, const std::stop_token& term) {
  const std::scoped_lock lock{leader_mutex_};
  leader_ = std::make_unique<Leader>(config_, partition_, nats_, std::move(head_start), term,
                                     [this](Term number, const metrics::Scoreboard& scores) {
                                       const std::scoped_lock showing{tenure_mutex_};
                                       tenure_ = {number, scores};
                                     });
  last_complaint_.clear();
  spdlog::info("leading {}", partition_);
}

void Seat::complain(const std::exception& error) {
  if (std::exchange(last_complaint_, error.what()) == error.what()) return;
  spdlog::warn("cannot lead {} just now: {}", partition_, error.what());
}

}  // namespace bide::cluster
