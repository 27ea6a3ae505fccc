#include <array>

#include <feasor/generate.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::fields {
namespace {

constexpr std::array<Enumerator, 3> maxfs_families{{{"halfspaces", MaxfsFamily::halfspaces},
                                                    {"unions", MaxfsFamily::unions},
                                                    {"sparse", MaxfsFamily::sparse}}};
constexpr std::array<Enumerator, 2> network_shapes{
    {{"square", NetworkShape::square}, {"c_shape", NetworkShape::c_shape}}};

}  // namespace

Options options_of(MaxfsRecipe& recipe) {
  return {
      {"family", Choice(recipe.family, maxfs_families), "Ye and Pong's two, or sparse ranged rows"},
      {"rows", &recipe.rows, "Of the matrix"},
      {"cols", &recipe.cols, "By default a fifth of the rows, or a tenth for sparse"},
      {"sparsity", &recipe.sparsity, "The nonzeros of the planted point"},
      {"planted_share", &recipe.planted_share, "The share of rows that it satisfies"},
      {"radius", &recipe.radius, "A bound on its entries"},
      {"row_nonzeros", &recipe.row_nonzeros, "For sparse"},
      {"seed", &recipe.seed, "Of all random choices"},
  };
}

Options options_of(NetworkRecipe& recipe) {
  return {
      {"sensors", &recipe.sensors, "The nodes to be found"},
      {"anchors", &recipe.anchors, "The nodes that are given"},
      {"dimension", &recipe.dimension, "2 or 3"},
      {"shape", Choice(recipe.shape, network_shapes), "Of the region, whose side is 1"},
      {"radio_range", &recipe.radio_range, "By default, what gives the degree"},
      {"degree", &recipe.degree, "The neighbours of an inner node"},
      {"noise", &recipe.noise, "The relative standard deviation of a range"},
      {"outlier_share", &recipe.outlier_share, "The share of ranges made far too long"},
      {"seed", &recipe.seed, "Of all random choices"},
  };
}

}  // namespace feasor::fields
