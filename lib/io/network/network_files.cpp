#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <feasor/network_files.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/control/monitor.hpp"
#include "lib/io/network/geodesy.hpp"
#include "lib/io/network/network_builder.hpp"
#include "lib/io/network/position_table.hpp"
#include "lib/io/text.hpp"
#include "lib/io/unicode.hpp"

namespace feasor {
namespace detail {
namespace {

// Beyond this many metres from its center, a tangent plane shortens ranges by over 5 parts in a
// million.
constexpr double flat_earth_radius = 20e3;

bool is_same_position(const Anchor& first, const Anchor& second) {
  return std::ranges::equal(first.position, second.position, [](double a, double b) {
    return a == b || (std::isnan(a) && std::isnan(b));
  });
}

void make_anchors_local(Network& network) {
  std::vector<Geodetic> points;
  for (const Anchor& anchor : network.anchors) {
    if (!std::isnan(anchor.position[0]))
      points.push_back({anchor.position[1], anchor.position[0], 0});
  }
  if (points.empty()) return;
  network.origin = center_of(points);
  double radius = 0;
  for (Anchor& anchor : network.anchors) {
    if (std::isnan(anchor.position[0])) continue;
    anchor.position = local_position(*network.origin, anchor.position, network.dimension);
    radius = std::max(radius, std::hypot(anchor.position[0], anchor.position[1]));
  }
  if (network.dimension == 2 && radius > flat_earth_radius) {
    network.warnings.push_back(
        fmt::format("the anchors lie up to {:.0f} km from their center, where a plane "
                    "distorts ranges; give their heights",
                    radius / 1000));
  }
}

// The anchors get their node numbers once the ranges have been read.
void read_anchors(const NetworkFiles& files, NetworkBuilder& builder) {
  Network& network = builder.network;
  PositionTable table(files.anchors, "");
  network.unit = table.unit();
  network.dimension = std::max(table.dimension(), files.dimension);
  if (files.dimension == 2 && table.dimension() == 3)
    table.csv().fail("the anchors have a z, but 2 dimensions are asked for");
  while (table.csv().next()) {
    const std::string id = table.id();
    Anchor anchor{0, table.position(), table.sigma()};
    if (table.dimension() < network.dimension) anchor.position[2] = std::nan("");
    if (std::ranges::all_of(std::span(anchor.position).first(network.dimension),
                            [](double value) { return std::isnan(value); }))
      table.csv().fail(fmt::format("the anchor {} has no coordinate", quote(id)));
    const std::size_t number = builder.anchor_ids.add(id);
    if (number == network.anchors.size()) network.anchors.push_back(anchor);
    if (!is_same_position(network.anchors[number], anchor))
      table.csv().fail(fmt::format("the anchor {} already has another position", quote(id)));
  }
  builder.note_guesses(files.anchors, table.csv());
  if (network.anchors.empty()) table.csv().fail("the file lists no anchor");
  if (table.is_geodetic()) make_anchors_local(network);
}

void number_anchors(const std::filesystem::path& path, NetworkBuilder& builder) {
  Network& network = builder.network;
  const std::size_t measured = network.ids.size();
  for (std::size_t k = 0; k < network.anchors.size(); ++k)
    network.anchors[k].node = builder.node(std::string(builder.anchor_ids[k]));
  const std::size_t unmeasured = network.ids.size() - measured;
  if (unmeasured == 0) return;
  if (unmeasured == network.anchors.size()) {
    throw Error(
        fmt::format("{}: no anchor has a range; ids are compared as text, and here they are like "
                    "{}, but there like {}",
                    path.string(), quote(network.ids[measured]), quote(network.ids[0])));
  }
  network.warnings.push_back(fmt::format("anchors without any range: {}, such as {}", unmeasured,
                                         quote(network.ids[measured])));
}

// A slip in an id silently makes a new node, so the likely slips are pointed out.
void warn_of_similar_ids(Network& network) {
  NameIndex keys;
  std::vector<const std::string*> first_spellings;
  for (const std::string& id : network.ids) {
    std::string key = folded(id);
    key.erase(key.find_last_not_of(". \t\0", std::string::npos, 4) + 1);
    const std::size_t number = keys.add(key);
    if (number == first_spellings.size()) first_spellings.push_back(&id);
    if (*first_spellings[number] == id) continue;
    const bool may_look_alike = std::ranges::any_of(id + *first_spellings[number],
                                                    [](unsigned char c) { return c >= 0x80; });
    network.warnings.push_back(fmt::format(
        "the ids {} and {} are taken as different nodes{}", quote(*first_spellings[number]),
        quote(id), may_look_alike ? "; they may differ only in Unicode form" : ""));
    return;
  }
}

}  // namespace

std::size_t NetworkBuilder::node(const std::string& id, const std::string& time) {
  const bool moves = !time.empty() && !anchor_ids.find(id);
  const std::size_t number = moves ? numbers.add(node_key(id, time)) : numbers.add(id);
  if (number < network.ids.size()) return number;
  network.ids.push_back(id);
  if (track) network.times.push_back(moves ? time : "");
  return number;
}

void NetworkBuilder::note_guesses(const std::filesystem::path& path, const CsvReader& table) {
  if (table.guessed_encoding())
    network.warnings.push_back(path.string() +
                               ": some ids are not UTF-8, and are read as Windows-1252");
  for (const std::string& name : table.ignored_columns())
    network.warnings.push_back(fmt::format("{}: the column {} is ignored", path.string(), name));
}

}  // namespace detail

Network read_network_files(const NetworkFiles& files) {
  const kernels::DefaultArithmetic arithmetic;
  const bool anchored = !files.anchors.empty();
  detail::require(
      files.dimension == 2 || files.dimension == 3 || (anchored && files.dimension == 0),
      "dimension", files.dimension, anchored ? "2 or 3" : "2 or 3 when there are no anchors");
  detail::NetworkBuilder builder;
  builder.track = files.track;
  builder.least_range = files.clock_offsets ? -infinity : 0;
  builder.threads = detail::resolve_threads(files.threads);
  builder.network.dimension = files.dimension;
  if (anchored) detail::read_anchors(files, builder);
  detail::read_ranges(files.ranges, builder);
  if (anchored) detail::number_anchors(files.anchors, builder);
  detail::warn_of_similar_ids(builder.network);
  return std::move(builder.network);
}

Network read_network(const std::filesystem::path& ranges, const std::filesystem::path& anchors) {
  return read_network_files({ranges, anchors});
}

std::vector<double> read_positions(const std::filesystem::path& path, const Network& network) {
  const kernels::DefaultArithmetic arithmetic;
  detail::NameIndex numbers;
  for (std::size_t node = 0; node < network.ids.size(); ++node)
    numbers.add(
        detail::node_key(network.ids[node], network.times.empty() ? "" : network.times[node]));
  const auto dimension = static_cast<std::size_t>(network.dimension);
  std::vector<double> positions(dimension * network.ids.size(), std::nan(""));
  detail::PositionTable table(path, network.unit);
  if (table.dimension() != network.dimension)
    table.csv().fail(
        fmt::format("the network has {} coordinates, but this file has not", dimension));
  if (table.is_geodetic() && !network.origin)
    table.csv().fail("this file has latitude and longitude, but the anchors have not");
  bool any = false;
  while (table.csv().next()) {
    const std::string id = table.id();
    const auto node = numbers.find(detail::node_key(id, network.times.empty() ? "" : table.time()));
    if (!node) continue;
    std::array<double, 3> position = table.position();
    if (std::isnan(position[0]) && std::isnan(position[1])) continue;
    if (std::isnan(position[0] + position[1] + position[2]))
      table.csv().fail(fmt::format("{} lacks a coordinate", detail::quote(id)));
    if (table.is_geodetic())
      position = detail::local_position(*network.origin, position, network.dimension);
    std::copy_n(position.begin(), dimension, &positions[*node * dimension]);
    any = true;
  }
  if (!any) table.csv().fail("no row gives the position of a node of this network");
  return positions;
}

Geodetic to_geodetic(const Network& network, std::span<const double> position) {
  const kernels::DefaultArithmetic arithmetic;
  if (!network.origin)
    throw Error("the network's anchors have no latitude and longitude", {{"network"}});
  detail::require_extent(
      {position.size(), "position"},
      {static_cast<std::size_t>(network.dimension), "the network", "dimensions"});
  if (network.dimension == 3)
    return detail::from_local(*network.origin, {position[0], position[1], position[2]});
  // The point of the ellipsoid lies below the tangent plane, by about the height of the plane
  // there.
  const double drop = detail::from_local(*network.origin, {position[0], position[1], 0}).height;
  const Geodetic point = detail::from_local(*network.origin, {position[0], position[1], -drop});
  return {point.latitude, point.longitude, 0};
}

}  // namespace feasor
