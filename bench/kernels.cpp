// The kernels beside Eigen and beside the memory bandwidth. Arguments: rows, columns, threads.
#include <benchmark/benchmark.h>
#include <omp.h>

#include <Eigen/SparseCore>
#include <map>

#include <feasor/generate.hpp>

#include "kernels/vector.hpp"
#include "lib/sets/row_sets.hpp"

namespace {

using namespace feasor;
using Csr = Eigen::SparseMatrix<double, Eigen::RowMajor>;

constexpr double epsilon = 1e-3;

// Evaluated at the planted point, where half the rows hold, as in the later part of a solve.
const MaxfsInstance& instance(const benchmark::State& state) {
  static std::map<std::pair<std::size_t, std::size_t>, MaxfsInstance> made;
  const std::pair<std::size_t, std::size_t> size(state.range(0), state.range(1));
  if (!made.contains(size))
    made[size] =
        generate_maxfs({.family = MaxfsFamily::sparse, .rows = size.first, .cols = size.second});
  return made[size];
}

int threads(const benchmark::State& state) { return static_cast<int>(state.range(2)); }

// The bytes that a product must read: a value and the narrowest index for each entry.
void count_bytes(benchmark::State& state, const MatrixView& a) {
  const std::size_t entry = a.cols() <= 65536 ? 10 : 12;
  state.SetBytesProcessed(state.iterations() *
                          static_cast<std::int64_t>(entry * a.values().size()));
}

// Eigen threads only products by rows, so Aᵀ is stored as well.
const Csr& for_eigen(const benchmark::State& state, bool transposed) {
  static std::map<const MaxfsInstance*, std::pair<Csr, Csr>> made;
  const MaxfsInstance& system = instance(state);
  auto& [a, at] = made[&system];
  if (a.rows() == 0) {
    std::vector<Eigen::Triplet<double>> entries;
    detail::for_each_entry(MatrixView(system.a),
                           [&](auto i, auto j, double v) { entries.emplace_back(i, j, v); });
    a.resize(state.range(0), state.range(1));
    a.setFromTriplets(entries.begin(), entries.end());
    at = a.transpose();
  }
  return transposed ? at : a;
}

// Reads as many bytes as the matrix has, as two streams.
void bandwidth(benchmark::State& state) {
  const MatrixView a = instance(state).a;
  kernels::Buffer<double> memory(a.values().size() * (a.cols() <= 65536 ? 10 : 12) / 8);
  const std::span<double> first(memory.data(), memory.size() / 2);
  const std::span<double> second(first.data() + first.size(), first.size());
  kernels::for_each_part(first.size(), 1, threads(state), [&](kernels::Range part) {
    for (std::size_t i = part.begin; i < part.end; ++i) first[i] = second[i] = 1;
  });
  while (state.KeepRunning()) benchmark::DoNotOptimize(kernels::dot(first, second, threads(state)));
  count_bytes(state, a);
}

void product(benchmark::State& state, bool transposed) {
  const MaxfsInstance& system = instance(state);
  detail::PackedMatrix a(detail::RowReader(system.a, "a"), threads(state));
  std::vector<double> x(a.cols(), 1.0);
  std::vector<double> y(a.rows(), 1.0);
  while (state.KeepRunning()) transposed ? a.multiply_transposed(y, x) : a.multiply(x, y);
  count_bytes(state, system.a);
}

void product_eigen(benchmark::State& state, bool transposed) {
  const Csr& a = for_eigen(state, transposed);
  Eigen::setNbThreads(threads(state));
  const Eigen::VectorXd x = Eigen::VectorXd::Ones(a.cols());
  Eigen::VectorXd y(a.rows());
  while (state.KeepRunning()) y.noalias() = a * x;
  count_bytes(state, instance(state).a);
}

void fused(benchmark::State& state) {
  const MaxfsInstance& system = instance(state);
  const detail::RowReader a(system.a, "a");
  detail::RowSets sets({&a, 1}, {{system.row_lower, system.row_upper}}, false, threads(state));
  const std::vector<double> weights(a.rows(), 1.0);
  std::vector<double> distances(a.rows());
  std::vector<double> gradient(a.cols());
  const kernels::RowPass pass{.loss = {kernels::RowLoss::Kind::logarithmic, epsilon},
                              .loss_weight = weights.data(),
                              .count_weight = weights.data(),
                              .distance = distances.data()};
  double loss = 0;
  while (state.KeepRunning()) loss = sets.evaluate(system.planted, pass, gradient).loss;
  count_bytes(state, system.a);
  state.counters["checksum"] = loss + kernels::norm(gradient);
}

// The same loss and gradient, with the loop over rows threaded too.
void fused_eigen(benchmark::State& state) {
  const MaxfsInstance& system = instance(state);
  const Csr& a = for_eigen(state, false);
  const Csr& transposed = for_eigen(state, true);
  const Eigen::VectorXd scale = (a.cwiseAbs2() * Eigen::VectorXd::Ones(a.cols())).cwiseInverse();
  const Eigen::Map<const Eigen::VectorXd> x(system.planted.data(), a.cols());
  Eigen::VectorXd y(a.rows());
  Eigen::VectorXd gradient(a.cols());
  Eigen::setNbThreads(threads(state));
  double loss = 0;
  while (state.KeepRunning()) {
    y.noalias() = a * x;
    loss = 0;
#pragma omp parallel for num_threads(threads(state)) reduction(+ : loss)
    for (Eigen::Index i = 0; i < a.rows(); ++i) {
      const double excess = y[i] - std::clamp(y[i], system.row_lower[i], system.row_upper[i]);
      const double square = excess * excess * scale[i];
      loss += std::log1p(square / epsilon);
      y[i] = 2 * excess * scale[i] / (square + epsilon);
    }
    gradient.noalias() = transposed * y;
  }
  count_bytes(state, system.a);
  state.counters["checksum"] = loss + gradient.norm();
}

void sizes(benchmark::internal::Benchmark* cases) {
  for (const auto& [rows, cols] :
       {std::pair(50'000, 5'000), std::pair(500'000, 5'000), std::pair(500'000, 50'000)}) {
    cases->ArgsProduct({{rows}, {cols}, {1, omp_get_max_threads()}});
  }
  // A fixed count runs each set-up once.
  cases->Iterations(20)->UseRealTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK(bandwidth)->Apply(sizes);
BENCHMARK_CAPTURE(product, ax, false)->Apply(sizes);
BENCHMARK_CAPTURE(product, aty, true)->Apply(sizes);
BENCHMARK_CAPTURE(product_eigen, ax, false)->Apply(sizes);
BENCHMARK_CAPTURE(product_eigen, aty, true)->Apply(sizes);
BENCHMARK(fused)->Apply(sizes);
BENCHMARK(fused_eigen)->Apply(sizes);

}  // namespace

BENCHMARK_MAIN();
