#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <feasor/io.hpp>
#include <feasor/network_files.hpp>

#include "lib/io/csv_reader.hpp"
#include "lib/io/matrix_market_parser.hpp"
#include "lib/io/names.hpp"
#include "lib/io/text.hpp"

namespace feasor {
namespace {

using detail::CsvReader;
using detail::quote;

CsvReader open_ranges(const std::filesystem::path& path) {
  return {path,
          {{{"i", "from", "source", "src", "a", "u", "node1", "nodea", "nodei", "id1", "ida",
             "fromid", "sourceid", "tx", "sender", "sensor1", "first"}},
           {{"j", "to", "target", "dst", "dest", "destination", "b", "v", "node2", "nodeb", "nodej",
             "id2", "idb", "toid", "targetid", "rx", "receiver", "sensor2", "second"}},
           {{"distance", "dist", "d", "range", "r", "length", "dij", "measurement"}},
           {{"sigma", "std", "stddev", "stdev", "sd", "standarddeviation", "uncertainty"}, false}}};
}

CsvReader open_positions(const std::filesystem::path& path) {
  return {
      path,
      {{{"id", "node", "nodeid", "name", "anchor", "anchorid", "sensor", "sensorid", "label", "i"}},
       {{"x", "posx", "xpos", "xcoord", "east", "easting"}},
       {{"y", "posy", "ypos", "ycoord", "north", "northing"}},
       {{"z", "posz", "zpos", "zcoord", "up", "height", "elevation", "altitude"}, false}}};
}

std::array<double, 3> read_point(CsvReader& table) {
  return {table.number(1), table.number(2), table.has(3) ? table.number(3) : 0};
}

class NetworkReader {
 public:
  void read_ranges(const std::filesystem::path& path) {
    if (detect_format(path) == FileFormat::matrix_market) return read_range_matrix(path);
    CsvReader table = open_ranges(path);
    while (table.next()) {
      const Range& range =
          network_.ranges.emplace_back(Range{node(table.text(0)), node(table.text(1)),
                                             table.number(2), table.has(3) ? table.number(3) : 0});
      if (table.has(3) && range.sigma <= 0 && range.distance >= 0) {
        table.fail(fmt::format("sigma is {}, but must be positive", range.sigma));
      }
    }
    note_guesses(path, table);
  }

  void read_anchors(const std::filesystem::path& path) {
    const std::size_t measured = network_.ids.size();
    CsvReader table = open_positions(path);
    network_.dimension = table.has(3) ? 3 : 2;
    detail::NameIndex seen;
    while (table.next()) {
      const std::string id = table.text(0);
      const Anchor anchor{node(id), read_point(table)};
      if (anchor.node >= measured) unmeasured_.push_back(id);
      const std::size_t number = seen.add(id);
      if (number == network_.anchors.size()) network_.anchors.push_back(anchor);
      if (network_.anchors[number].position != anchor.position) {
        table.fail(fmt::format("the anchor {} already has another position", quote(id)));
      }
    }
    note_guesses(path, table);
    if (network_.anchors.empty()) table.fail("the file lists no anchor");
    if (measured > 0 && std::ranges::none_of(network_.anchors,
                                             [&](const Anchor& a) { return a.node < measured; })) {
      throw Error(
          fmt::format("{}: no anchor has a range; ids are compared as text, and here they are like "
                      "{}, but there like {}",
                      path.string(), quote(network_.ids[measured]), quote(network_.ids[0])));
    }
  }

  // A slip in an id silently makes a new node, so the likely slips are pointed out.
  Network finish() {
    if (!unmeasured_.empty()) {
      network_.warnings.push_back(fmt::format("anchors without any range: {}, such as {}",
                                              unmeasured_.size(), quote(unmeasured_[0])));
    }
    detail::NameIndex folded;
    for (const std::string& id : network_.ids) {
      std::string key = detail::lower_case(id);
      key.erase(key.find_last_not_of(". \t\0", std::string::npos, 4) + 1);
      const std::size_t before = folded.size();
      if (const std::size_t twin = folded.add(key); twin < before) {
        network_.warnings.push_back(fmt::format("the ids {} and {} are taken as different nodes",
                                                quote(network_.ids[twin]), quote(id)));
        break;
      }
    }
    return std::move(network_);
  }

 private:
  std::size_t node(const std::string& id) {
    const std::size_t number = numbers_.add(id);
    if (number == network_.ids.size()) network_.ids.push_back(id);
    return number;
  }

  // Entries are read as stored: repeats stay separate measurements, and a zero is a range, except
  // in an array, where it can only mean that there is none.
  void read_range_matrix(const std::filesystem::path& path) {
    detail::MatrixMarketParser parser(path);
    const auto& header = parser.header();
    if (header.rows != header.cols || header.pattern || header.mirror < 0) {
      parser.lines().fail("ranges need a square matrix with values, symmetric or general");
    }
    for (Triplet entry; parser.next(entry);) {
      if (std::isinf(entry.value)) parser.lines().fail("a range must be finite");
      if (entry.row == entry.col || (header.array && entry.value == 0)) continue;
      network_.ranges.push_back(
          {node(std::to_string(entry.row + 1)), node(std::to_string(entry.col + 1)), entry.value});
    }
  }

  void note_guesses(const std::filesystem::path& path, const CsvReader& table) {
    if (table.guessed_encoding()) {
      network_.warnings.push_back(path.string() +
                                  ": some ids are not UTF-8, and are read as Windows-1252");
    }
    for (const std::string& name : table.ignored_columns()) {
      network_.warnings.push_back(fmt::format("{}: the column {} is ignored", path.string(), name));
    }
  }

  Network network_;
  detail::NameIndex numbers_;
  std::vector<std::string> unmeasured_;
};

}  // namespace

Network read_network(const std::filesystem::path& ranges, const std::filesystem::path& anchors) {
  NetworkReader reader;
  reader.read_ranges(ranges);
  reader.read_anchors(anchors);
  return reader.finish();
}

std::vector<double> read_positions(const std::filesystem::path& path, const Network& network) {
  detail::NameIndex numbers;
  for (const std::string& id : network.ids) numbers.add(id);
  const auto dimension = static_cast<std::size_t>(network.dimension);
  std::vector<double> positions(dimension * network.ids.size(), std::nan(""));
  CsvReader table = open_positions(path);
  if (table.has(3) != (dimension == 3)) {
    table.fail(fmt::format("the anchors have {} coordinates, but this file has not", dimension));
  }
  bool any = false;
  while (table.next()) {
    const auto node = numbers.find(table.text(0));
    if (!node || (table.is_empty(1) && table.is_empty(2))) continue;
    std::copy_n(read_point(table).begin(), dimension, &positions[*node * dimension]);
    any = true;
  }
  if (!any) table.fail("no row gives the position of a node of this network");
  return positions;
}

}  // namespace feasor
