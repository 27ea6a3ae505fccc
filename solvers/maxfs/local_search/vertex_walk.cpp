// A walk over the vertices of the arrangement of all rows and bounds, for systems with few columns.
// A move frees one tight constraint, and follows that line to a breakpoint drawn by its weight.
#include <algorithm>

#include "kernels/vector.hpp"
#include "solvers/maxfs/local_search/annealed_walk.hpp"

namespace feasor::detail::maxfs {
namespace {

// The first cooling frees each tight constraint this often. Temperatures are in typical weights.
// The count along a line varies as the root of the rows, so beyond some hundreds the heat does too.
constexpr double first_sweeps = 100;
constexpr double most_heat = 1.5;
constexpr double rows_at_most_heat = 900;
constexpr double coldest = 0.15;
// Each row is widened by its own share of the tolerance, so that no two breakpoints coincide.
constexpr double least_widening = 0.002;
constexpr double most_widening = 0.02;
// A row or a bound that changes more slowly than this along a line is parallel to it.
constexpr double parallel_row = 1e-10;
constexpr double parallel_bound = 1e-12;
// Most moves sort only the nearest breakpoints: so many, and this share of the rows. Every so often
// one looks much further.
struct Window {
  std::size_t points;
  std::size_t rows_per_point;
  std::size_t work_per_row;
};
constexpr Window near_window{12, 100, 25};
constexpr Window far_window{64, 4, 60};
constexpr std::size_t moves_per_far_move = 16;
// The lines are formed anew after this many moves, and so many for each column, to shed rounding.
constexpr std::size_t moves_between_restarts = 2000;
constexpr std::size_t more_per_column = 40;
// The fixed cost of a move, in multiply-adds.
constexpr std::size_t move_work = 1000;

class VertexWalk final : public AnnealedWalk {
 public:
  VertexWalk(const LinearSystem& system, Random random)
      : AnnealedWalk(
            system, random,
            {.first_steps = first_sweeps * static_cast<double>(system.cols()),
             .most_heat = most_heat * std::sqrt(std::max(1.0, static_cast<double>(system.rows()) /
                                                                  rows_at_most_heat)),
             .coldest = coldest}),
        m_(system.rows()),
        n_(system.cols()),
        columns_(n_ * (m_ + n_)),
        lines_(n_ * n_),
        rates_(m_ + n_),
        values_(m_ + n_),
        tight_(n_),
        is_tight_(m_ + n_),
        normal_(n_) {
    // Bounds are rows m, …, m + n − 1.
    limits_ = system.row_bounds;
    for (std::size_t i = 0; i < m_; ++i) {
      limits_.lower[i] -= system.tolerance * random_.uniform(least_widening, most_widening);
      limits_.upper[i] += system.tolerance * random_.uniform(least_widening, most_widening);
      system.a.for_each_in_row(
          i, [&](std::size_t j, double value) { columns_[j * (m_ + n_) + i] = value; });
    }
    for (std::size_t j = 0; j < n_; ++j) {
      columns_[j * (m_ + n_) + m_ + j] = 1;
      limits_.lower.push_back(system.bounds.lower[j]);
      limits_.upper.push_back(system.bounds.upper[j]);
    }
    for (std::vector<double>* limits : {&limits_.lower, &limits_.upper}) {
      const double none_there = limits == &limits_.lower ? -infinity : infinity;
      for (double& limit : *limits) {
        if (!is_real_bound(limit) && limit * none_there > 0) limit = none_there;
      }
    }
    column_sizes_.resize(n_);
    for (std::size_t j = 0; j < n_; ++j)
      column_sizes_[j] = kernels::max_abs(std::span(columns_).subspan(j * (m_ + n_), m_));
  }

 private:
  struct Breakpoint {
    double at = 0;  // Along the line, forward or backward.
    std::uint32_t row = 0;
    bool enters = false;
  };

  static constexpr std::size_t none = ~std::size_t{0};

  std::span<double> line(std::size_t k) { return std::span(lines_).subspan(k * n_, n_); }

  void multiply(std::span<const double> x, std::span<double> out) const {
    std::ranges::fill(out, 0.0);
    kernels::add_transposed(
        {.rows = n_, .cols = m_ + n_, .values = columns_.data(), .stride = m_ + n_}, {0, n_},
        x.data(), out.data());
  }

  // No constraint is tight, and the lines are the axes. This also clears the rounding errors.
  void restart() override {
    std::ranges::fill(lines_, 0.0);
    for (std::size_t k = 0; k < n_; ++k) line(k)[k] = 1;
    std::ranges::fill(tight_, none);
    std::ranges::fill(is_tight_, 0);
    system_.clamp(x_);
    multiply(x_, values_);
    moves_ = 0;
  }

  // Sorts each row's breakpoints to the two sides, and returns the weight violated just beside x on
  // the line, leaving out the freed row.
  double find_breakpoints(std::size_t freed, double least_rate) {
    for (auto& side : sides_) side.clear();
    walls_ = {Breakpoint{infinity}, Breakpoint{infinity}};
    double violated = 0;
    for (std::size_t i = 0; i < m_ + n_; ++i) {
      if (is_tight_[i] != 0 && i != freed) continue;
      const double weight = i < m_ ? system_.weights[i] : 0;
      const double below = limits_.lower[i] - values_[i];
      const double above = limits_.upper[i] - values_[i];
      if (std::abs(rates_[i]) <= (i < m_ ? least_rate : parallel_bound)) {
        violated += std::max(below, -above) > system_.tolerance / 2 ? weight : 0;
        continue;
      }
      const double inverse = 1 / rates_[i];
      double low = std::min(below * inverse, above * inverse);
      double high = std::max(below * inverse, above * inverse);
      const auto row = static_cast<std::uint32_t>(i);
      if (i == freed || i >= m_)
        std::tie(low, high) = std::pair(std::min(low, 0.0), std::max(high, 0.0));
      if (i >= m_) {
        if (high < walls_[0].at) walls_[0] = {high, row};
        if (-low < walls_[1].at) walls_[1] = {-low, row};
        continue;
      }
      violated += low > 0 || high < 0 ? weight : 0;
      if (low > -infinity) sides_[low > 0 ? 0 : 1].push_back({std::abs(low), row, low > 0});
      if (high < infinity) sides_[high < 0 ? 1 : 0].push_back({std::abs(high), row, high < 0});
    }
    return violated;
  }

  // A row holds at its own breakpoint, whether it enters there or leaves.
  void list_stops(double violated, std::size_t window) {
    stops_.clear();
    costs_.clear();
    for (std::size_t side = 0; side < 2; ++side) {
      std::vector<Breakpoint>& points = sides_[side];
      const auto earlier = [](const Breakpoint& p, const Breakpoint& q) {
        return p.at < q.at || (p.at == q.at && p.enters && !q.enters);
      };
      const auto end =
          points.begin() + static_cast<std::ptrdiff_t>(std::min(window, points.size()));
      std::nth_element(points.begin(), end, points.end(), earlier);
      std::sort(points.begin(), end, earlier);
      const double sign = side == 0 ? 1 : -1;
      double cost = violated;
      auto point = points.begin();
      for (; point != end && point->at <= walls_[side].at; ++point) {
        const double weight = system_.weights[point->row];
        cost -= point->enters ? weight : 0;
        stops_.push_back({sign * point->at, point->row});
        costs_.push_back(cost);
        cost += point->enters ? 0 : weight;
      }
      if (walls_[side].at < infinity && (point == points.end() || point->at > walls_[side].at)) {
        stops_.push_back({sign * walls_[side].at, walls_[side].row});
        costs_.push_back(cost);
      }
    }
  }

  // The other lines are turned so that they keep the new row tight.
  void pivot(std::size_t k, std::size_t row) {
    for (std::size_t j = 0; j < n_; ++j) normal_[j] = columns_[j * (m_ + n_) + row];
    for (std::size_t other = 0; other < n_; ++other) {
      if (other != k)
        kernels::add_scaled(-kernels::dot(normal_, line(other)) / rates_[row], line(k),
                            line(other));
    }
    if (tight_[k] != none) is_tight_[tight_[k]] = 0;
    is_tight_[tight_[k] = row] = 1;
  }

  double move(double temperature) override {
    if (moves_ > moves_between_restarts + more_per_column * n_) restart();
    ++moves_;
    const std::size_t k = moves_ <= n_ ? moves_ - 1 : random_.index(n_);
    const std::span<double> direction = line(k);
    const double size = kernels::max_abs(direction);
    if (!(size > 0 && size < infinity)) {
      restart();
      return move_work;
    }
    kernels::scale(1 / size, direction);
    multiply(direction, rates_);
    double reach = 0;
    for (std::size_t j = 0; j < n_; ++j)
      reach = std::max(reach, column_sizes_[j] * std::abs(direction[j]));
    const Window& window = moves_ % moves_per_far_move == 0 ? far_window : near_window;
    list_stops(find_breakpoints(tight_[k], parallel_row * reach),
               window.points + m_ / window.rows_per_point);
    const std::size_t row_work = n_ / 4 + window.work_per_row;
    const auto work = static_cast<double>(m_ * row_work + 2 * n_ * n_ + move_work);
    if (stops_.empty()) return work;
    weights_ = costs_;
    const std::size_t chosen = draw(weights_, temperature);
    kernels::add_scaled(stops_[chosen].at, direction, x_);
    kernels::add_scaled(stops_[chosen].at, rates_, values_);
    weight_ = costs_[chosen];
    if (stops_[chosen].row != tight_[k]) pivot(k, stops_[chosen].row);
    return work;
  }

  std::size_t m_, n_;
  Bounds limits_;
  std::vector<double> columns_;  // Of the rows and the identity below them, dense.
  std::vector<double> lines_;    // Line k keeps every tight constraint but the k-th.
  std::vector<double> rates_, values_, column_sizes_;
  std::vector<std::size_t> tight_;
  std::vector<char> is_tight_;
  std::vector<double> normal_, costs_, weights_;
  std::array<std::vector<Breakpoint>, 2> sides_;
  std::array<Breakpoint, 2> walls_;
  std::vector<Breakpoint> stops_;
  std::size_t moves_ = 0;
};

}  // namespace

std::unique_ptr<AnnealedWalk> make_vertex_walk(const LinearSystem& system, Random random) {
  return std::make_unique<VertexWalk>(system, random);
}

}  // namespace feasor::detail::maxfs
