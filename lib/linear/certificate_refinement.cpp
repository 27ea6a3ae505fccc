// Iterative refinement of a Farkas certificate.
//
// Let B be the columns that must cancel, and r = A_Bᵀy, summed in extended precision. The least
// relative change y ← y·(1 − p) that cancels them is  p = J·(JᵀJ)⁻¹·r  with J = diag(y)·A_B. A
// relative change keeps signs, and treats large and small multipliers alike. A multiplier that has
// no place in the proof gets p ≈ 1, and leaves.
#include <memory>

#include "kernels/vector.hpp"
#include "lib/control/machine.hpp"
#include "lib/linear/certificate.hpp"
#include "lib/newton/newton_system.hpp"

namespace feasor::detail::linear {
namespace {

// What is taken for zero: a multiplier beside the largest, and a column's sum beside its terms.
struct Guess {
  double noise = 0;
  double nearly_cancelled = 0;
};
// They are tried in turn. A solver leaves noise near its accuracy, and cancelling it gives the
// smallest conflict. But a badly scaled model has true values below that, and a degenerate one has
// more columns near zero than can all cancel.
constexpr std::array guesses{Guess{1e-9, 1e-7}, Guess{1e-9, 0}, Guess{1e-6, 1e-7},
                             Guess{1e-13, 1e-10}, Guess{0, 0}};
// Without factorizations there is one try, on multipliers from a first-order method. Their sums are
// far from zero, and even a distant bound would turn one into more than the margin.
constexpr Guess rough{1e-9, 1e-2};
// Each correction gains several digits, so a few suffice once the support has settled.
constexpr int most_corrections = 12;
// Added to the unit diagonal of JᵀJ, which is singular if more columns than rows must cancel.
constexpr double ridge = 1e-15;
// A multiplier that a correction shrinks to less than this share is a zero.
constexpr double vanishing = 1e-3;
// Plain conjugate gradients get this many steps to gain this factor before JᵀJ is factored. They
// succeed on tall, random matrices, which are the ones too costly to factor.
constexpr int plain_steps = 70;
constexpr int steps_without_factor = 600;  // Where the caller allows none.
constexpr double plain_gain = 1e-7;
// The aim is this share of what may be left, since the norm hides the worst column.
constexpr double aim = 0.03;
constexpr int preconditioned_steps = 12;
constexpr double preconditioned_gain = 1e-12;

// The least-squares problem for one support and one B, with the columns of J scaled to norm 1.
class Correction {
 public:
  Correction(const System& system, std::span<const Entry> y, std::span<const Entry> columns,
             int threads)
      : threads_(threads), norms_(columns.size()) {
    std::vector<std::size_t> place(system.cols(), columns.size());
    for (std::size_t k = 0; k < columns.size(); ++k) place[columns[k].index] = k;
    const auto for_each_entry = [&](std::size_t k, auto visit) {
      system.a.for_each_in_row(y[k].index, [&](std::size_t column, double value) {
        if (place[column] < columns.size()) visit(place[column], y[k].value * value);
      });
    };
    Csr j(columns.size());
    j.offsets.resize(y.size() + 1);
    for (std::size_t k = 0; k < y.size(); ++k) {
      std::size_t end = j.offsets[k];
      for_each_entry(k, [&](std::size_t column, double entry) {
        norms_[column] += entry * entry;
        ++end;
      });
      j.offsets[k + 1] = end;
    }
    for (double& norm : norms_)
      norm = std::max(std::sqrt(norm), std::numeric_limits<double>::min());
    j.indices.resize(j.offsets.back());
    j.values.resize(j.offsets.back());
    kernels::for_each_index(y.size(), j.nonzeros() / (y.size() + 1) + 1, threads,
                            [&](std::size_t k) {
                              std::size_t at = j.offsets[k];
                              for_each_entry(k, [&](std::size_t column, double entry) {
                                j.indices[at] = static_cast<std::uint32_t>(column);
                                j.values[at++] = entry / norms_[column];
                              });
                            });
    normal_ = std::make_unique<NewtonSystem>(std::move(j), threads);
    normal_->set_weights(std::vector(columns.size(), ridge), std::vector(y.size(), 1.0));
  }

  bool fits(std::size_t rows, std::size_t columns) const {
    return rows == normal_->j().rows() && columns == norms_.size();
  }

  // Returns p, or nothing if that would cost too much.
  std::vector<double> solve(std::span<const Entry> leftovers, double needed_gain, double most_flops,
                            double& work) {
    std::vector<double> r(leftovers.size());
    for (std::size_t k = 0; k < r.size(); ++k) r[k] = leftovers[k].value / norms_[k];
    const double size = kernels::norm(r);
    std::vector<double> w = r;
    const auto iterate = [&](double gain, int steps) {
      const ConjugateGradients::Outcome outcome = normal_->solve(w = r, gain * size, steps);
      work += outcome.steps * normal_->step_work() / flops_per_work;
      return outcome.residual <= gain * size;
    };
    if (normal_->has_factor() || !iterate(std::max(plain_gain, needed_gain),
                                          most_flops > 0 ? plain_steps : steps_without_factor)) {
      if (!normal_->has_factor() && !factor(most_flops, work)) return {};
      iterate(preconditioned_gain, preconditioned_steps);
    }
    std::vector<double> p(normal_->j().rows());
    normal_->j().multiply(w, p, threads_);
    return p;
  }

 private:
  bool factor(double most_flops, double& work) {
    if (normal_->assembly_work() > most_flops || normal_->factor_work() > most_flops ||
        normal_->factor_bytes() > factor_memory_limit())
      return false;
    work += normal_->factor_work() / flops_per_work;
    return normal_->factor();
  }

  int threads_;
  std::vector<double> norms_;
  std::unique_ptr<NewtonSystem> normal_;
};

}  // namespace

Certificate CertificateChecker::refine_on_support(std::vector<Entry> multipliers,
                                                  double nearly_cancelled, const Effort& effort) {
  std::vector<char> chosen(system_.cols());
  std::unique_ptr<Correction> correction;
  Certificate best;
  for (int round = 0;; ++round) {
    Certificate certificate = judge(std::move(multipliers), effort.threads);
    std::vector<Entry> y = certificate.multipliers;
    if (certificate.verdict >= best.verdict) best = std::move(certificate);
    double worst = 0;
    const std::vector<Entry> leftovers = columns_to_cancel(nearly_cancelled, chosen, worst);
    if (worst <= leftover_allowed || round == most_corrections || !effort.go_on()) return best;
    if (!correction || !correction->fits(y.size(), leftovers.size()))
      correction = std::make_unique<Correction>(system_, y, leftovers, effort.threads);
    const std::vector<double> p =
        correction->solve(leftovers, aim * leftover_allowed / worst, effort.most_flops, work_);
    if (p.empty()) return best;
    for (std::size_t k = 0; k < y.size(); ++k) {
      const bool vanishes = std::abs(1 - p[k]) < vanishing;
      y[k].value = vanishes ? 0 : y[k].value - p[k] * y[k].value;
    }
    multipliers = without_noise(y, 0);
  }
}

Certificate CertificateChecker::refine(std::span<const Entry> multipliers, const Effort& effort) {
  Certificate best;
  if (effort.most_flops == 0)
    return refine_on_support(without_noise(multipliers, rough.noise), rough.nearly_cancelled,
                             effort);
  std::vector<std::pair<std::size_t, bool>> tried;
  for (const auto& [noise, nearly_cancelled] : guesses) {
    std::vector<Entry> support = without_noise(multipliers, noise);
    const std::pair kind(support.size(), nearly_cancelled > 0);
    if (std::ranges::count(tried, kind) > 0) continue;
    tried.push_back(kind);
    Certificate refined = refine_on_support(std::move(support), nearly_cancelled, effort);
    if (refined.verdict > best.verdict) best = std::move(refined);
    if (best.proven() || !effort.go_on()) break;
  }
  return best;
}

}  // namespace feasor::detail::linear
