#include "bide/policy/match/tempo.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace bide::policy {
namespace {

constexpr Duration moment = std::chrono::milliseconds{20};
constexpr std::size_t shortest_look = 4;
constexpr std::size_t longest_look = 128;

// The factor by which chance alone may throw the mean of this many spacings: about three standard
// deviations. It avoids exp(), whose last digit differs between libraries.
double margin(std::size_t moments) {
  const double root = 1 + (1.5 / std::sqrt(static_cast<double>(moments)));
  return root * root;
}

}  // namespace

std::optional<double> Tempo::arrive(Instant now) {
  if (moments_.empty() || now - moments_.front().start >= moment) {
    moments_.push_front({now, arrivals_});
    if (moments_.size() > longest_look + 1) moments_.pop_back();
  }
  ++arrivals_;

  const std::size_t known = moments_.size() - 1;
  std::optional<double> agreed;
  double least = 0;
  double most = std::numeric_limits<double>::infinity();
  for (std::size_t look = 0; look < known;) {
    look = std::min(known, std::max(shortest_look, 2 * look));
    const double spacing = spacing_over(look, now);
    if (spacing < least || spacing > most) break;
    agreed = spacing;
    least = std::max(least, spacing / margin(look));
    most = std::min(most, spacing * margin(look));
  }
  return agreed;
}

double Tempo::spacing_over(std::size_t moments, Instant now) const {
  const Moment& first = moments_[moments];
  return to_seconds(now - first.start) / static_cast<double>(arrivals_ - 1 - first.arrivals_before);
}

}  // namespace bide::policy
