#include <array>

#include <feasor/localize.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::fields {
namespace {

constexpr std::array<Enumerator, 4> localize_methods{{{"automatic", LocalizeMethod::automatic},
                                                      {"lpa_i", LocalizeMethod::lpa_i},
                                                      {"lpa_ii", LocalizeMethod::lpa_ii},
                                                      {"lpa_sn", LocalizeMethod::lpa_sn}}};
constexpr std::array<Enumerator, 2> noises{
    {{"absolute", RangeNoise::absolute}, {"relative", RangeNoise::relative}}};

Record fault_record(const AnchorFault& fault, std::size_t dimension) {
  Record record{
      {"node", Index{fault.node}, "The anchor"},
      {"position", std::vector(fault.position.data(), fault.position.data() + dimension),
       "Where the ranges put it"},
      {"residual", fault.residual, "The misfit once the mistake is mended"},
      {"swapped_with", std::monostate(), "The other anchor, if two are swapped"},
  };
  if (fault.swapped_with) record.back().value = Index{*fault.swapped_with};
  return record;
}

}  // namespace

Options options_of(LocalizeOptions& options) {
  return with_limits(
      options,
      {
          {"noise", Choice(options.noise, noises), "How errors grow with the range"},
          {"robust", &options.robust, "Reject outliers among the ranges"},
          {"rescale_sigma", &options.rescale_sigma,
           "Scale the stated sigmas by what the fit shows"},
          {"estimate_bias", &options.estimate_bias, "Fit one offset for all ranges"},
          {"estimate_scale", &options.estimate_scale, "Fit one factor for all ranges"},
          {"clock_offsets", &options.clock_offsets,
           "Fit an offset for each sensor or epoch, as for times of arrival"},
          {"standard_errors", &options.standard_errors,
           "Add each node's standard errors and error ellipse to the output"},
          {"method", Choice(options.method, localize_methods),
           "The lpa methods are Hu, Li and Yang's"},
          tolerance(options.tolerance, "On exact ranges, as a share of the median (default 1e-10)"),
          {"step", &options.step, "The step v of the lpa methods (default 100)", "lpa"},
      });
}

Record record_of(LocalizeResult& result) {
  Names placements;
  for (const Placement placement : result.placements) placements.push_back(to_string(placement));
  std::vector<double> covariances, ellipses;
  for (const Uncertainty& node : result.uncertainties) {
    for (const auto& row : node.covariance)
      covariances.insert(covariances.end(), row.begin(), row.end());
    ellipses.insert(ellipses.end(), {node.major, node.minor, node.angle});
  }
  std::vector<Record> faults;
  for (const AnchorFault& fault : result.anchor_faults)
    faults.push_back(fault_record(fault, result.positions.size() / result.placements.size()));
  return with_effort(
      result,
      {
          {"positions", &result.positions, "One node's coordinates after another's"},
          {"placements", placements, "What the data say about each node"},
          {"residuals", &result.residuals, "The root mean square misfit of each node's ranges"},
          {"standard_errors", &result.standard_errors, "Each node's expected error"},
          {"covariances", covariances, "Three by three for each node"},
          {"ellipses", ellipses, "Each node's two half axes, and the angle of the major one"},
          {"rejected", result.rejected, "The outliers among the ranges, and then the intervals"},
          {"skipped", count(result.skipped),
           "Ranges that are negative, NaN or from a node to itself"},
          {"residual", result.residual, "The root mean square misfit of all accepted ranges"},
          {"noise", result.noise, "The estimated standard deviation of a range"},
          {"degrees_of_freedom", result.degrees_of_freedom,
           "The accepted ranges less the unknowns"},
          {"chi_square", result.chi_square, "Of the accepted ranges, if they have sigmas"},
          {"fit_probability", result.fit_probability, "The chance of so large a chi_square"},
          {"chi_squares", &result.chi_squares, "For each node's own ranges"},
          {"fit_probabilities", &result.fit_probabilities, "For each node's own ranges"},
          {"bias", result.bias, "In range = scale * distance + bias"},
          {"scale", result.scale, "In range = scale * distance + bias"},
          {"frame", result.frame, "The nodes that define the frame, if the anchors leave it open"},
          {"anchor_faults", faults, "Mistakes in the anchors that would explain the misfit"},
          {"offsets", &result.offsets, "Of each node, in range = distance + offset"},
          {"offset_errors", &result.offset_errors, "Their standard errors"},
          {"short_path", result.short_path, "Nodes whose intervals cannot all hold"},
          {"short_path_length", result.short_path_length, "The sum of the upper bounds along it"},
          {"short_path_need", result.short_path_need, "The lower bound between its ends"},
      });
}

}  // namespace feasor::fields
