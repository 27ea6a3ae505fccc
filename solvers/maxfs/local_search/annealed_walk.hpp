// An annealed walk. It cools again and again, each time a little more slowly, from a random heat.
// Every other cooling starts at the incumbent.
#pragma once

#include <cmath>

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

class AnnealedWalk {
 public:
  virtual ~AnnealedWalk() = default;

  /// Works for about `work` multiply-adds, on one thread beside others.
  void run(const Candidate& incumbent, double work);
  const Candidate& best() const { return best_; }

 protected:
  /// Temperatures are in units of a typical weight.
  struct Schedule {
    double first_steps = 1;
    double most_heat = 1;
    double coldest = 0.1;
  };

  AnnealedWalk(const LinearSystem& system, Random random, Schedule schedule)
      : system_(system), random_(random), products_(system.rows()), schedule_(schedule) {}

  /// Called when `x_` has been replaced.
  virtual void restart() = 0;
  /// Makes one move, updates `weight_`, and returns the work done.
  virtual double move(double temperature) = 0;

  /// Recomputes the products and the weight from x.
  void refresh();

  /// Draws an index with probability proportional to exp(−cost/temperature). It spoils `costs`.
  std::size_t draw(std::span<double> costs, double temperature);

  const LinearSystem& system_;
  Random random_;
  std::vector<double> x_, products_;
  double weight_ = 0;

 private:
  void keep_if_best();

  Schedule schedule_;
  Candidate best_;
  std::vector<double> checked_x_, checked_products_;
  double steps_ = 0;
  double step_ = 0;
  double heat_ = 1;
  int coolings_ = 0;
};

std::unique_ptr<AnnealedWalk> make_vertex_walk(const LinearSystem& system, Random random);
std::unique_ptr<AnnealedWalk> make_coordinate_walk(const LinearSystem& system, Random random);

}  // namespace feasor::detail::maxfs
