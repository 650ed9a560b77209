#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "bide/journal/clocks.hpp"
#include "bide/journal/recovery.hpp"
#include "bide/journal/store.hpp"
#include "bide/lobby/lobby.hpp"

namespace bide::journal {

// When snapshots are taken, and how fast.
struct Pace {
  std::size_t least_bytes = std::size_t{4} << 20;  // For recovery to read, before one begins.
  std::size_t least_slice = 256;                   // Records added to each batch meanwhile.
};

// Keeps a lobby's records in a store, so that a new lobby can carry on from them. Whatever the
// lobby says is held back until commit() has returned. After a Failure the lobby is ahead of the
// store, and neither it nor this may be used again.
class Journal {
 public:
  // Restores a new lobby from the store, and records that a run has begun. The clocks are read
  // after the store, so that a long recovery takes nothing from the owners' grace.
  using ReadClocks = std::function<Clocks()>;
  Journal(Store& store, lobby::Lobby& lobby, const ReadClocks& read_clocks, Pace pace = {},
          Recovery head_start = {});

  [[nodiscard]] const Epoch& epoch() const { return epoch_; }
  [[nodiscard]] const lobby::Lobby::Restored& restored() const { return restored_; }

  // Stores the lobby's records as one batch, however many requests made them.
  void commit(Instant now);
  // The same, before anything is said. Even an answer that changes nothing would be out of date if
  // the store had been taken over, so a contested one gets a batch all the same.
  void vouch(Instant now);

  [[nodiscard]] Sequence last_batch() const { return last_.sequence; }

 private:
  struct Snapshot {
    lobby::Lobby::Snapshot progress;
    Sequence first = 0;
    std::size_t bytes = 0;  // Of all batches since.
  };

  void store_turn(Instant now);
  void append(Instant now, bool completes_snapshot);

  Store& store_;
  lobby::Lobby& lobby_;
  Pace pace_;
  Epoch epoch_;
  lobby::Lobby::Restored restored_;

  Header last_;
  std::string batch_;
  std::optional<Snapshot> snapshot_;
  std::size_t bytes_until_snapshot_ = pace_.least_bytes;
  Instant snapshot_due_ = Instant::min();  // At once, after a recovery.
};

}  // namespace bide::journal
