#include "bide/journal/journal.hpp"

#include <algorithm>
#include <utility>

#include "bide/journal/codec.hpp"

namespace bide::journal {
namespace {

// A snapshot restates this many records for each new one, so it ends however busy the lobby is.
constexpr std::size_t haste = 4;
// Between two snapshots come this many times the bytes of one. More would write less in all, and
// leave more for recovery to read.
constexpr std::size_t spacing = 2;
// Recovery spends on the smallest batch what it would on this many bytes.
constexpr std::size_t least_weight = 256;
// On a quiet server too, or nothing would ever be old enough to discard.
constexpr Duration longest_spacing = std::chrono::hours{1};

}  // namespace

Journal::Journal(Store& store, lobby::Lobby& lobby, const ReadClocks& read_clocks, Pace pace,
                 Recovery head_start)
    : store_(store), lobby_(lobby), pace_(pace) {
  lobby::State state;
  if (auto past = std::move(head_start).finish(store_)) {
    last_ = past->last;
    epoch_ = next_epoch(past->clocks, last_.time, read_clocks());
    state = std::move(past->state);
    state.shift(epoch_.step);
  } else {
    epoch_ = {read_clocks()};
    snapshot_due_ = epoch_.clocks.wall + longest_spacing;
  }
  restored_ = lobby_.restore(epoch_.clocks.wall, std::move(state));
  append_line(batch_, epoch_);
  append(epoch_.clocks.wall, false);
}

void Journal::commit(Instant now) {
  if (!lobby_.records().empty()) store_turn(now);
}

void Journal::vouch(Instant now) {
  if (!lobby_.records().empty() || store_.is_contested()) store_turn(now);
}

void Journal::store_turn(Instant now) {
  if (!snapshot_ && (bytes_until_snapshot_ == 0 || now >= snapshot_due_)) {
    snapshot_ = {lobby_.begin_snapshot(), last_.sequence + 1};
    append_line(batch_, Epoch{epoch_.clocks});
  }
  const std::size_t slice = pace_.least_slice + (haste * lobby_.records().size());
  append(now, snapshot_ && lobby_.proceed(snapshot_->progress, slice));
}

void Journal::append(Instant now, bool completes_snapshot) {
  for (const lobby::Record& record : lobby_.records()) append_line(batch_, record);
  lobby_.records().clear();

  bytes_until_snapshot_ -= std::min(std::max(batch_.size(), least_weight), bytes_until_snapshot_);
  if (snapshot_) {
    snapshot_->bytes += batch_.size();
    if (completes_snapshot) {
      last_.recover_from = snapshot_->first;
      bytes_until_snapshot_ = std::max(pace_.least_bytes, spacing * snapshot_->bytes);
      snapshot_due_ = now + longest_spacing;
      snapshot_.reset();
    }
  }
  ++last_.sequence;
  last_.time = now;
  store_.append(last_, batch_);
  batch_.clear();
}

}  // namespace bide::journal
