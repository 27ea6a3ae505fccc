// The kernels beside Eigen, BLAS and the memory bandwidth.
// Usage: feasor_kernel_bench [--benchmark_...] SOURCE ROWS COLUMNS THREADS...
#include <benchmark/benchmark.h>

#include <Eigen/SparseCore>
#include <cstdio>

#include <feasor/set.hpp>

#include "bench/programs/mkl_peer.hpp"
#include "bench/programs/system.hpp"
#include "kernels/vector.hpp"
#include "lib/dense/library_threads.hpp"
#include "lib/newton/newton_system.hpp"
#include "lib/sets/row_sets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dgemv_(const char*, const int*, const int*, const double*, const double*,
                       const int*, const double*, const int*, const double*, double*, const int*,
                       std::size_t);

namespace {

using namespace feasor;
using benchmark::State;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Vector = std::vector<double>;

constexpr double epsilon = 1e-3;

int threads(const State& state) { return static_cast<int>(state.range(0)); }

// Each kernel reports a checksum that its rivals must match, and the bytes that it must move.
class Kernels {
 public:
  explicit Kernels(bench::System system) : system_(std::move(system)), a_(system_.a, "a") {
    rows_.append(a_);
    const std::vector<int> offsets(rows_.offsets.begin(), rows_.offsets.end());
    const std::vector<int> indices(rows_.indices.begin(), rows_.indices.end());
    eigen_ = Eigen::Map<const Sparse>(std::ssize(system_.image), std::ssize(system_.planted),
                                      offsets.back(), offsets.data(), indices.data(),
                                      rows_.values.data());
    // Eigen threads only products by rows, so Aᵀ is stored as well.
    eigen_transposed_ = eigen_.transpose();
  }

  bool dense() const { return system_.a.view().dense(); }
  bool has_short_rows() const { return a_.nonzeros() <= 20 * a_.rows(); }

  // Reads as many bytes as a product does, as two streams.
  void bandwidth(State& state) const {
    kernels::Buffer<double> memory(product_bytes() / 8);
    const std::span<double> first(memory.data(), memory.size() / 2);
    const std::span<double> second(first.data() + first.size(), first.size());
    kernels::for_each_part(first.size(), 1, threads(state), [&](kernels::Range part) {
      for (std::size_t i = part.begin; i < part.end; ++i) first[i] = second[i] = 1;
    });
    measure(state, product_bytes(), [&] { return kernels::dot(first, second, threads(state)); });
  }

  template <bool Transposed>
  void product(State& state) const {
    detail::PackedMatrix a(a_, threads(state));
    Vector out(Transposed ? a.cols() : a.rows());
    measure(state, product_bytes(), [&] {
      Transposed ? a.multiply_transposed(system_.image, out) : a.multiply(system_.planted, out);
      return out.back();
    });
  }

  template <bool Transposed>
  void product_eigen(State& state) const {
    const Sparse& a = Transposed ? eigen_transposed_ : eigen_;
    const Vector& given = Transposed ? system_.image : system_.planted;
    Eigen::setNbThreads(threads(state));
    Eigen::VectorXd out(a.rows());
    measure(state, product_bytes(), [&] {
      out.noalias() = a * Eigen::Map<const Eigen::VectorXd>(given.data(), a.cols());
      return out[a.rows() - 1];
    });
  }

  template <bool Transposed>
  void product_mkl(State& state) const {
    const bench::MklProduct product(rows_, Transposed, threads(state));
    Vector out(Transposed ? a_.cols() : a_.rows());
    measure(state, product_bytes(), [&] {
      product.multiply(Transposed ? system_.image : system_.planted, out);
      return out.back();
    });
  }

  template <bool Transposed>
  void product_blas(State& state) const {
    const int rows = static_cast<int>(a_.rows());
    const int cols = static_cast<int>(a_.cols());
    const int step = 1;
    const double one = 1;
    const double zero = 0;
    Vector out(Transposed ? cols : rows);
    detail::with_library_threads(threads(state), [&] {
      measure(state, product_bytes(), [&] {
        dgemv_(Transposed ? "T" : "N", &rows, &cols, &one, system_.a.view().values().data(), &rows,
               (Transposed ? system_.image : system_.planted).data(), &step, &zero, out.data(),
               &step, 1);
        return out.back();
      });
    });
  }

  // At the planted point, where half the rows hold, as in the later part of a solve.
  void fused(State& state) const {
    detail::RowSets sets({&a_, 1}, {{system_.row_lower, system_.row_upper}}, false, threads(state));
    const Vector weights(a_.rows(), 1.0);
    Vector distances(a_.rows()), gradient(a_.cols());
    const kernels::RowPass pass{.loss = {kernels::RowLoss::Kind::logarithmic, epsilon},
                                .loss_weight = weights.data(),
                                .count_weight = weights.data(),
                                .distance = distances.data()};
    measure(state, fused_bytes(), [&] {
      const double loss = sets.evaluate(system_.planted, pass, gradient).loss;
      return loss + gradient.back();
    });
  }

  // The same loss and gradient, with the loop over rows threaded too.
  void fused_eigen(State& state) const {
    const Sparse& a = eigen_;
    const Eigen::ArrayXd squares = a.cwiseAbs2() * Eigen::VectorXd::Ones(a.cols());
    const Eigen::ArrayXd scale = (squares > 0).select(squares.inverse(), 1);
    const Eigen::Map<const Eigen::VectorXd> x(system_.planted.data(), a.cols());
    Eigen::VectorXd y(a.rows()), gradient(a.cols());
    Eigen::setNbThreads(threads(state));
    measure(state, fused_bytes(), [&] {
      y.noalias() = a * x;
      double loss = 0;
#pragma omp parallel for num_threads(threads(state)) reduction(+ : loss)
      for (Eigen::Index i = 0; i < a.rows(); ++i) {
        const double excess = y[i] - std::clamp(y[i], system_.row_lower[i], system_.row_upper[i]);
        const double square = excess * excess * scale[i];
        loss += std::log1p(square / epsilon);
        y[i] = 2 * excess * scale[i] / (square + epsilon);
      }
      gradient.noalias() = eigen_transposed_ * y;
      return loss + gradient[a.cols() - 1];
    });
  }

  template <bool Assembles>
  void newton(State& state) const {
    detail::NewtonSystem system(rows_, threads(state));
    system.set_weights(Vector(a_.cols(), 1.0), Vector(a_.rows(), 1.0));
    Vector out(a_.cols());
    measure(state, 12 * a_.nonzeros() + 16 * a_.rows(), [&] {
      Assembles ? system.assemble() : system.multiply(system_.planted, out);
      return out.back();
    });
  }

  void combine(State& state) const {
    Vector out(a_.rows());
    measure(state, 24 * out.size(), [&] {
      kernels::combine(2, system_.row_lower, 3, system_.row_upper, out, threads(state));
      return out.back();
    });
  }

  void ball(State& state) const {
    const SetPtr set = sets::ball(1, 1.5);
    Vector point;
    measure(state, 16 * a_.rows(), [&] {
      set->project_in_parallel(point = system_.image, threads(state));
      return point.back();
    });
  }

 private:
  // The entries in their narrowest form, and each row's offset and result.
  std::size_t product_bytes() const {
    if (dense()) return 8 * (a_.cols() + 1) * a_.rows();
    return (a_.cols() <= 65536 ? 10 : 12) * a_.nonzeros() + 16 * a_.rows();
  }
  // Each row adds two bounds, a scale, a weight, a slope and a distance.
  std::size_t fused_bytes() const { return product_bytes() + 48 * a_.rows(); }

  template <class Work>
  static void measure(State& state, std::size_t bytes, Work work) {
    state.counters["checksum"] = work();
    while (state.KeepRunning()) benchmark::DoNotOptimize(work());
    state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(bytes));
  }

  bench::System system_;
  detail::RowReader a_;
  detail::Csr rows_{a_.cols()};
  Sparse eigen_, eigen_transposed_;
};

void run(std::span<char*> words) {
  const Kernels kernels({words[1], std::stoul(words[2]), std::stoul(words[3])});
  const std::int64_t iterations = std::stol(words[2]) < 100'000 && !kernels.dense() ? 50 : 6;
  const auto add = [&](const char* name, void (Kernels::*kernel)(State&) const) {
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library keeps the case.
    auto* cases = benchmark::RegisterBenchmark(
        name, [&kernels, kernel](State& state) { (kernels.*kernel)(state); });
    for (const char* count : words.subspan(4)) cases->Arg(std::stoi(count));
    // A fixed count runs each set-up once.
    cases->Iterations(iterations)->UseRealTime()->Unit(benchmark::kMillisecond);
  };
  add("bandwidth/feasor", &Kernels::bandwidth);
  add("Ax/feasor", &Kernels::product<false>);
  add("A'y/feasor", &Kernels::product<true>);
  add("fused/feasor", &Kernels::fused);
  if (kernels.dense()) {
    add("Ax/BLAS", &Kernels::product_blas<false>);
    add("A'y/BLAS", &Kernels::product_blas<true>);
  } else {
    add("Ax/Eigen", &Kernels::product_eigen<false>);
    add("A'y/Eigen", &Kernels::product_eigen<true>);
    add("fused/Eigen", &Kernels::fused_eigen);
  }
  if (!kernels.dense() && bench::MklProduct::available()) {
    add("Ax/MKL", &Kernels::product_mkl<false>);
    add("A'y/MKL", &Kernels::product_mkl<true>);
  }
  if (kernels.has_short_rows()) {
    add("Newton product/feasor", &Kernels::newton<false>);
    add("Newton assembly/feasor", &Kernels::newton<true>);
    add("vector sum/feasor", &Kernels::combine);
    add("1.5-norm ball/feasor", &Kernels::ball);
  }
  benchmark::RunSpecifiedBenchmarks();
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  try {
    if (argc < 5) throw Error("usage: feasor_kernel_bench SOURCE ROWS COLUMNS THREADS...");
    run({argv, static_cast<std::size_t>(argc)});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
