// localize, and networks. Ranges, intervals and anchors cross as tables with a row for each.
#include <fmt/format.h>

#include <cmath>

#include <feasor/generate.hpp>

#include "bindings/python/src/watcher.hpp"
#include "lib/report/localize.hpp"

namespace feasor::python {
namespace {

constexpr std::size_t range_columns = 4;     // i, j, distance, sigma
constexpr std::size_t interval_columns = 5;  // i, j, lower, upper, sigma
constexpr std::size_t anchor_columns = 7;    // node, three coordinates, three sigmas

// Calls `visit(row, node)` for each row of a table, where `node(k)` reads entry k as a node.
template <class Visit>
void for_each_table_row(const Arguments& arguments, const char* key, std::size_t columns,
                        Visit visit) {
  constexpr double most_nodes = 0x1p31;
  const std::span<const double> table = arguments.array(key);
  for (std::size_t index = 0; index < table.size() / columns; ++index) {
    const std::span<const double> row = table.subspan(index * columns, columns);
    visit(row, [&](std::size_t k) {
      if (row[k] >= 0 && row[k] < most_nodes && row[k] == std::floor(row[k]))
        return static_cast<std::size_t>(row[k]);
      throw Error(
          fmt::format("{}[{}] has the node {}; nodes are whole numbers from 0", key, index, row[k]),
          {{key, index}});
    });
  }
}

Network to_network(const Arguments& arguments) {
  Network network{.dimension = arguments.get<int>("dimension"), .ids = arguments.texts("ids")};
  for_each_table_row(arguments, "ranges", range_columns, [&](auto row, auto node) {
    network.ranges.push_back({node(0), node(1), row[2], row[3]});
  });
  for_each_table_row(arguments, "intervals", interval_columns, [&](auto row, auto node) {
    network.intervals.push_back({node(0), node(1), row[2], row[3], row[4]});
  });
  for_each_table_row(arguments, "anchors", anchor_columns, [&](auto row, auto node) {
    network.anchors.push_back({node(0), {row[1], row[2], row[3]}, {row[4], row[5], row[6]}});
  });
  network.times = arguments.texts("times");
  arguments.read("unit", network.unit);
  if (arguments.has("origin")) {
    const std::span<const double> origin = arguments.array("origin");
    if (origin.size() != 3)
      throw Error("origin must be (latitude, longitude, height)", {{"origin"}});
    network.origin = {origin[0], origin[1], origin[2]};
  }
  return network;
}

nb::object geodetic_to_python(const Geodetic& place) {
  return nb::make_tuple(place.latitude, place.longitude, place.height);
}

nb::object network_to_python(const Network& network) {
  const auto real = [](std::size_t node) { return static_cast<double>(node); };
  std::vector<double> ranges, intervals, anchors;
  for (const auto& [i, j, distance, sigma] : network.ranges)
    ranges.insert(ranges.end(), {real(i), real(j), distance, sigma});
  for (const auto& [i, j, lower, upper, sigma] : network.intervals)
    intervals.insert(intervals.end(), {real(i), real(j), lower, upper, sigma});
  for (const auto& [node, at, sigma] : network.anchors)
    anchors.insert(anchors.end(), {real(node), at[0], at[1], at[2], sigma[0], sigma[1], sigma[2]});
  return Fields()
      .set("dimension", network.dimension)
      .set("ids", network.ids)
      .set("ranges", ranges)
      .set("intervals", intervals)
      .set("anchors", anchors)
      .set("times", network.times)
      .set("unit", network.unit)
      .set("origin", network.origin ? geodetic_to_python(*network.origin) : nb::object(nb::none()))
      .set("warnings", network.warnings)
      .dict;
}

nb::object call_localize(const Arguments& arguments) {
  const Network network = to_network(arguments);
  LocalizeProblem problem = network.problem();
  arguments.read("radio_range", problem.radio_range);
  const std::span<const double> bounds = arguments.array("bounds");
  for (std::size_t axis = 0; axis < problem.bounds.size(); ++axis)
    problem.bounds[axis] = {bounds[2 * axis], bounds[2 * axis + 1]};
  LocalizeOptions options;
  Watcher watcher(arguments);
  watcher.attach(arguments, options);
  LocalizeResult result = without_lock([&] { return localize(problem, options); });
  return watcher.report(result,
                        summary::of_localize(summary::Reader::library, {network, options, result}));
}

nb::object call_generate_network(const Arguments& arguments) {
  NetworkRecipe recipe;
  arguments.read(fields::options_of(recipe));
  const NetworkInstance instance = without_lock([&] { return generate_network(recipe); });
  return nb::make_tuple(network_to_python(instance.network), to_python(instance.truth),
                        instance.radio_range);
}

}  // namespace

void define_localize(nb::module_& module) {
  define(module, "localize", call_localize);
  define(module, "generate_network", call_generate_network);
  define(module, "read_network", [](const Arguments& arguments) {
    const NetworkFiles files{arguments.path("ranges"), arguments.path("anchors"),
                             arguments.get<int>("dimension"), arguments.get<bool>("track"),
                             arguments.get<int>("threads")};
    return network_to_python(without_lock([&] { return read_network_files(files); }));
  });
  define(module, "read_positions", [](const Arguments& arguments) {
    return to_python(read_positions(arguments.path("path"), to_network(arguments)));
  });
  define(module, "to_geodetic", [](const Arguments& arguments) {
    return geodetic_to_python(to_geodetic(to_network(arguments), arguments.array("position")));
  });
}

}  // namespace feasor::python
