#include "lib/control/team.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include <feasor/error.hpp>

#include "lib/control/checks.hpp"
#include "lib/control/quantile.hpp"

namespace feasor::detail {
namespace {

constexpr std::size_t least_payload = 256;
constexpr std::size_t most_totals = 4;
constexpr std::array stops{Status::interrupted, Status::time_limit};
// Marks that no hash or length can be.
constexpr double failed = -1;
constexpr double finished = -2;

// A whole number that a double holds exactly.
double hash_of(std::span<const double> values) {
  std::uint64_t hash = values.size();
  for (const double value : values) {
    hash = (std::rotl(hash, 23) ^ std::bit_cast<std::uint64_t>(value)) * 0x9E3779B97F4A7C15ULL;
  }
  return static_cast<double>(hash >> 12U);
}

}  // namespace

Team& lone_team() {
  static Team team;
  return team;
}

Team::Team(Reduction& reduction)
    : reduction_(&reduction),
      rank_(static_cast<std::size_t>(reduction.rank())),
      size_(static_cast<std::size_t>(reduction.size())) {
  require(reduction.rank() >= 0 && reduction.rank() < reduction.size(), "the reduction's rank",
          reduction.rank(), "from 0 and below its size");
  message_.resize(2 * size_ + stops.size() + least_payload);
}

std::span<double> Team::payload() { return std::span(message_).subspan(2 * size_ + stops.size()); }

void Team::send(double mark, double largest) {
  std::fill_n(message_.begin(), 2 * size_, 0.0);
  message_[rank_] = mark;
  message_[size_ + rank_] = largest;
  for (std::size_t k = 0; k < stops.size(); ++k) {
    message_[2 * size_ + k] = monitor_ != nullptr && monitor_->wish() == stops[k] ? 1 : 0;
  }
  transmit(message_);
}

void Team::transmit(std::span<double> values) {
  // If the transport throws, it is not asked again.
  ended_ = true;
  reduction_->sum(values);
  ended_ = false;
}

std::size_t Team::first_failed() const {
  const auto marks = std::span(message_).first(size_);
  return static_cast<std::size_t>(std::ranges::find(marks, failed) - marks.begin());
}

std::string Team::share_failure(std::size_t rank, std::string_view text) {
  std::ranges::fill(payload(), 0.0);
  if (rank == rank_) std::ranges::copy(text.substr(0, least_payload), payload().begin());
  send(0, 0);
  ended_ = true;
  std::string shared;
  for (const double code : payload().first(least_payload)) {
    if (code != 0) shared.push_back(static_cast<char>(code));
  }
  return shared;
}

double Team::exchange(double mark, double largest, std::string_view field) {
  send(mark, largest);
  if (const std::size_t rank = first_failed(); rank < size_) {
    throw Error(fmt::format("rank {}: {}", rank, share_failure(rank, {})));
  }
  const auto marks = std::span(message_).first(size_);
  if (const auto odd = std::ranges::adjacent_find(marks, std::not_equal_to()); odd != marks.end()) {
    ended_ = true;
    const auto rank = odd - marks.begin();
    if (field.empty()) {
      throw Error(
          fmt::format("ranks {} and {} reached different points; they need the same options, "
                      "start, domain and kind of processor",
                      rank, rank + 1));
    }
    throw Error(fmt::format("{} differs between ranks {} and {}, but must be the same on all",
                            field, rank, rank + 1),
                {{std::string(field)}});
  }
  for (std::size_t k = 0; k < stops.size(); ++k) {
    if (monitor_ != nullptr && message_[2 * size_ + k] > 0) monitor_->stop(stops[k]);
  }
  return std::ranges::max(std::span(message_).subspan(size_, size_));
}

void Team::run(const std::function<void()>& work) {
  if (alone()) return work();
  const auto announce = [&](std::string_view text) {
    monitor_ = nullptr;
    if (ended_) return;
    send(failed, 0);
    share_failure(first_failed(), text);
  };
  try {
    work();
    monitor_ = nullptr;
    exchange(finished, 0);
  } catch (const std::exception& error) {
    announce(error.what());
    throw;
  } catch (...) {
    announce("an exception of unknown type");
    throw;
  }
}

void Team::join(std::size_t size, Monitor& monitor, bool fuses) {
  if (alone()) return;
  // Allocated first, so that a process without the memory still fails at the old length.
  std::vector<double> longer(2 * size_ + stops.size() +
                             std::max(least_payload, fuses ? size + most_totals : 0));
  exchange(static_cast<double>(size), 0, "the length of x");
  message_ = std::move(longer);
  monitor_ = &monitor;
  monitor.defer_stops();
}

void Team::require_same(std::span<const double> values, std::string_view field) {
  if (!alone()) exchange(hash_of(values), 0, field);
}

void Team::sum(std::span<double> values) {
  if (alone() || values.empty()) return;
  const bool fits = values.size() <= payload().size();
  std::ranges::fill(payload(), 0.0);
  if (fits) std::ranges::copy(values, payload().begin());
  exchange(static_cast<double>(values.size()), 0);
  if (fits) {
    std::ranges::copy(payload().first(values.size()), values.begin());
  } else {
    transmit(values);
  }
}

void Team::sum_and_max(std::initializer_list<double*> totals, double& largest) {
  if (alone()) return;
  std::fill(
      std::ranges::transform(totals, payload().begin(), [](const double* total) { return *total; })
          .out,
      payload().end(), 0.0);
  largest = exchange(static_cast<double>(totals.size()), largest);
  auto summed = payload().begin();
  for (double* total : totals) *total = *summed++;
}

// Each process takes its turn to add its values to zeros.
void Team::max(std::span<double> values) {
  if (alone()) return;
  const std::vector<double> own(values.begin(), values.end());
  std::vector<double> turn(own.size());
  for (std::size_t rank = 0; rank < size_; ++rank) {
    for (std::size_t k = 0; k < own.size(); ++k) turn[k] = rank == rank_ ? own[k] : 0;
    sum(turn);
    for (std::size_t k = 0; k < own.size(); ++k) values[k] = std::max(values[k], turn[k]);
  }
}

double Team::sum(double value) {
  sum({&value, 1});
  return value;
}

double Team::max(double value) { return alone() ? value : exchange(0, value); }

void Team::sum_at(std::span<const double> x, std::span<double> vector, std::span<double> totals,
                  double& largest) {
  if (alone()) return;
  std::ranges::copy(totals, std::ranges::copy(vector, payload().begin()).out);
  largest = exchange(hash_of(x), largest);
  std::ranges::copy(payload().first(vector.size()), vector.begin());
  std::ranges::copy(payload().subspan(vector.size(), totals.size()), totals.begin());
}

// Nonnegative doubles sort as their bits do, so histograms find the answer a byte at a time.
double Team::quantile(std::vector<double> values, double share) {
  if (alone()) return detail::quantile(std::move(values), share);
  const double count = sum(static_cast<double>(values.size()));
  if (count == 0) return 0;
  double below = std::round(share * (count - 1));
  std::uint64_t found = 0;
  for (const unsigned shift : {56U, 48U, 40U}) {
    std::array<double, 256> counts{};
    for (const double value : values) {
      const std::uint64_t high = std::bit_cast<std::uint64_t>(std::abs(value)) >> shift;
      if (high >> 8U == found) ++counts[high & 0xFFU];
    }
    sum(counts);
    std::size_t byte = 0;
    for (; byte + 1 < counts.size() && counts[byte] <= below; ++byte) below -= counts[byte];
    found = found << 8U | byte;
  }
  // The top of the last bin, so that the value sought is not above the answer.
  const auto low = std::bit_cast<double>(found << 40U);
  return low > 0 && low < infinity ? std::bit_cast<double>(((found + 1) << 40U) - 1) : low;
}

}  // namespace feasor::detail
