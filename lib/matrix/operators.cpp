#include "lib/matrix/operators.hpp"

#include <fmt/format.h>

#include <cmath>

#include <feasor/error.hpp>

#include "kernels/vector.hpp"

namespace feasor::detail {
namespace {

// The two sides may differ by this share of their typical size, and by this multiple of the noise.
constexpr double adjoint_share = 1e-4;
constexpr double adjoint_noise_ratio = 100;
// Less noise than this is the rounding of double precision. More than the second is no rounding.
constexpr double least_operator_noise = 1e-13;
constexpr double most_operator_noise = 0.1;
// The logarithm of a mean of n squared Gaussians has about the variance 2/n. The estimates are
// drawn toward their mean as if it were this much larger.
constexpr int norm_probes = 16;
constexpr double sampling_margin = 1.3;

// A random vector, its image, and how far that is from the sum of the images of two parts.
struct LinearityTest {
  template <class Multiply>
  LinearityTest(std::size_t size, std::size_t image_size, Random& random, Multiply multiply)
      : whole(size), image(image_size) {
    std::vector<double> part(size), rest(image_size), part_image(image_size);
    random.fill_normal(whole);
    random.fill_normal(part);
    multiply(whole, image);
    multiply(part, part_image);
    kernels::combine(1, image, -1, part_image, rest);
    kernels::combine(1, whole, -1, part, part);
    multiply(part, part_image);
    kernels::add_scaled(-1, part_image, rest);
    const double size_of_image = kernels::norm(image);
    noise = size_of_image > 0 ? kernels::norm(rest) / size_of_image : 0;
  }

  std::vector<double> whole, image;
  double noise = 0;
};

}  // namespace

// A product with a Gaussian vector has the other's norm as its typical size. Products that are not
// finite pass, and get their status from the solver.
double check_operator(const Operator& a, const std::string& field) {
  Random random(0);
  const LinearityTest x(
      a.cols(), a.rows(), random,
      [&](std::span<const double> in, std::span<double> out) { a.multiply(in, out); });
  const LinearityTest y(
      a.rows(), a.cols(), random,
      [&](std::span<const double> in, std::span<double> out) { a.multiply_transposed(in, out); });
  const double noise = std::max(x.noise, y.noise);
  if (noise > most_operator_noise)
    throw Error(field + " is not linear: the image of a sum is not the sum of the images",
                {{field}});
  const double forward = kernels::dot(y.whole, x.image);
  const double backward = kernels::dot(x.whole, y.image);
  const double typical = kernels::norm(x.image) + kernels::norm(y.image);
  if (std::abs(forward - backward) > (adjoint_share + adjoint_noise_ratio * noise) * typical) {
    throw Error(
        fmt::format("the adjoint of {} does not match: for random x and y, y·(Ax) is {:.6g}, "
                    "but x·(Aᵀy) is {:.6g}",
                    field, forward, backward),
        {{field}});
  }
  return noise > least_operator_noise ? noise : 0;
}

// The logarithms are shrunk as in James and Stein, "Estimation with quadratic loss".
std::vector<double> estimate_column_squares(const Operator& a) {
  Random random(0);
  std::vector<double> squares(a.cols()), image(a.cols()), y(a.rows());
  for (int probe = 0; probe < norm_probes; ++probe) {
    random.fill_normal(y);
    a.multiply_transposed(y, image);
    for (std::size_t j = 0; j < squares.size(); ++j)
      squares[j] += image[j] * image[j] / norm_probes;
  }
  double count = 0, sum = 0, sum_of_squares = 0;
  for (const double value : squares) {
    if (!std::isnormal(value)) continue;
    ++count;
    sum += std::log(value);
    sum_of_squares += std::log(value) * std::log(value);
  }
  const double mean = sum / count;
  const double variance = sum_of_squares / count - mean * mean;
  const double sampling = sampling_margin * 2 / norm_probes;
  const double kept = variance > sampling ? 1 - sampling / variance : 0;
  for (double& value : squares) {
    if (std::isnormal(value)) value = std::exp(mean + kept * (std::log(value) - mean));
  }
  return squares;
}

}  // namespace feasor::detail
