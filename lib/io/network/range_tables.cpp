// The forms in which ranges come: a list, a square matrix with labels, and Matrix Market.
#include <fmt/format.h>

#include <cmath>
#include <unordered_map>

#include <feasor/io.hpp>

#include "lib/io/matrix_market_parser.hpp"
#include "lib/io/network/network_builder.hpp"
#include "lib/io/network/position_table.hpp"
#include "lib/io/text.hpp"
#include "lib/io/units.hpp"

namespace feasor::detail {
namespace {

namespace range_column {
enum : std::size_t { i, j, distance, sigma, lower, upper, time };
}  // namespace range_column

std::vector<CsvColumn> range_columns() {
  return {{{"i", "from", "source", "src", "a", "u", "node1", "nodea", "nodei", "id1", "ida",
            "fromid", "sourceid", "tx", "sender", "sensor1", "first"},
           true,
           {"tag", "tagid", "sensor", "sensorid", "station", "atom1"}},
          {{"j", "to", "target", "dst", "dest", "destination", "b", "v", "node2", "nodeb", "nodej",
            "id2", "idb", "toid", "targetid", "rx", "receiver", "sensor2", "second"},
           true,
           {"anchor", "anchorid", "beacon", "beaconid", "atom2"}},
          {{"distance", "dist", "d", "range", "r", "length", "dij", "measurement"},
           true,
           {},
           {range_column::lower, range_column::upper}},
          {{"sigma", "std", "stddev", "stdev", "sd", "standarddeviation", "uncertainty"}, false},
          {{}, false, {"lower", "lowerbound", "lb"}},
          {{}, false, {"upper", "upperbound", "ub"}},
          {{}, false, {"time", "timestamp", "epoch", "t", "times", "timems"}}};
}

// The anchors' unit holds. If only one side names a unit, the other is taken to have it too, and
// that is worth a warning unless it is the metre.
void agree_on_unit(const std::filesystem::path& path, const std::string& own,
                   NetworkBuilder& builder) {
  Network& network = builder.network;
  const std::string& named = own.empty() ? network.unit : own;
  if (own.empty() != network.unit.empty() && !network.anchors.empty() && metres_in(named) != 1.0) {
    network.warnings.push_back(fmt::format(
        "{}: the {} have no unit, and are taken to be in {} like the {}", path.string(),
        own.empty() ? "ranges" : "anchors", quote(named), own.empty() ? "anchors" : "ranges"));
  }
  if (network.unit.empty()) network.unit = own;
}

class RangeList {
 public:
  RangeList(const std::filesystem::path& path, CsvReader& table, NetworkBuilder& builder)
      : path_(path), table_(table), builder_(builder) {
    using namespace range_column;
    if (builder.track && !table.has(time)) table.fail("a track needs a column 'time'");
    std::string own;
    for (const std::size_t column : {distance, lower, upper})
      own = own.empty() ? table.unit(column) : own;
    agree_on_unit(path, own, builder);
    const std::string& unit = builder.network.unit;
    if (unit.empty() && !table.unit(sigma).empty() && !sigma_in_percent()) {
      builder.network.warnings.push_back(
          fmt::format("{}: sigma is in {}, and the distances are taken to be too", path.string(),
                      quote(table.unit(sigma))));
    }
    // A column without a unit has that of the first length in its table.
    for (const std::size_t column : {distance, lower, upper, sigma}) {
      if (column == sigma && sigma_in_percent()) continue;
      factors_[column] = table.unit(column).empty() ? conversion_factor(own, unit).value_or(1)
                                                    : factor_to(unit, table, column);
    }
  }

  void read() {
    while (!table_.is_past_head() && table_.next()) read_row();
    read_plain_rows();
    while (table_.next()) read_row();
    if (times_differ_) {
      builder_.network.warnings.push_back(path_.string() +
                                          ": the ranges have different times, but each sensor is "
                                          "taken to stand still; see --track");
    }
  }

 private:
  bool sigma_in_percent() const { return table_.unit(range_column::sigma) == "%"; }

  // The usual large file has two ids, a distance and perhaps a sigma.
  void read_plain_rows() {
    using namespace range_column;
    if (!table_.has(distance) || table_.has(lower) || table_.has(upper) || table_.has(time) ||
        sigma_in_percent())
      return;
    const std::array<std::size_t, 2> ends{i, j};
    std::vector<std::size_t> lengths{distance};
    if (table_.has(sigma)) lengths.push_back(sigma);
    table_.read_plain_rows(ends, lengths, builder_.threads, [&](const PlainRows& rows) {
      // `read_row` knows what to say about these.
      if (table_.has(sigma) && std::ranges::min(rows.numbers) <= 0) return false;
      constexpr std::size_t lookahead = 16;
      for (std::size_t k = 0; k < rows.rows; ++k) {
        for (std::size_t at = 2 * k + lookahead;
             at < std::min(2 * k + lookahead + 2, rows.names.size()); ++at)
          builder_.numbers.prefetch(rows.names[at].hash);
        const double* values = &rows.numbers[k * lengths.size()];
        kernels::push_huge(
            builder_.network.ranges,
            {builder_.node(rows.names[2 * k]), builder_.node(rows.names[2 * k + 1]),
             factors_[distance] * values[0], lengths.size() > 1 ? factors_[sigma] * values[1] : 0});
      }
      return true;
    });
  }

  double length(std::size_t column) {
    return table_.is_missing(column) ? std::nan("") : factors_[column] * table_.number(column);
  }

  double sigma_of(double range) {
    if (!table_.has(range_column::sigma) || !(range >= 0)) return 0;
    const double given = table_.number(range_column::sigma);
    const double value = given * (sigma_in_percent() ? range / 100 : factors_[range_column::sigma]);
    if (value <= 0) table_.fail(fmt::format("sigma is {}, but must be positive", value));
    return value;
  }

  std::string read_time() {
    if (builder_.track) return table_.text(range_column::time);
    if (times_differ_ || table_.is_missing(range_column::time)) return {};
    const std::string time = table_.text(range_column::time);
    if (first_time_.empty()) first_time_ = time;
    times_differ_ = time != first_time_;
    return {};
  }

  // A row with a distance and bounds gives both. One with neither is a range to be skipped.
  void read_row() {
    const std::string time = read_time();
    const std::size_t i = builder_.node(table_.text(range_column::i), time);
    const std::size_t j = builder_.node(table_.text(range_column::j), time);
    const double distance = length(range_column::distance);
    const double lower = length(range_column::lower);
    const double upper = upper_end();
    const bool bounded = !std::isnan(lower) || upper < infinity;
    Network& network = builder_.network;
    if (!bounded || !std::isnan(distance))
      network.ranges.push_back({i, j, distance, sigma_of(distance)});
    if (!bounded) return;
    const double least = std::fmax(lower, 0);
    if (least > upper)
      table_.fail(fmt::format("no distance is at least {} and at most {}", least, upper));
    if (least == upper && std::isnan(distance)) {
      network.ranges.push_back({i, j, upper, sigma_of(upper)});
    } else if (least != upper || upper != distance) {
      network.intervals.push_back({i, j, least, upper, sigma_of(upper < infinity ? upper : least)});
    }
  }

  double upper_end() {
    if (table_.is_missing(range_column::upper)) return infinity;
    const ParsedReal plain = parse_real(table_.text(range_column::upper));
    return plain.fault == nullptr && plain.value == infinity ? infinity
                                                             : length(range_column::upper);
  }

  const std::filesystem::path& path_;
  CsvReader& table_;
  NetworkBuilder& builder_;
  std::array<double, range_column::time> factors_{};
  std::string first_time_;
  bool times_differ_ = false;
};

// An entry that equals its transpose is the same measurement. Zero can only mean that there is
// none.
void read_labelled_matrix(const std::filesystem::path& path, CsvReader& table,
                          NetworkBuilder& builder) {
  agree_on_unit(path, table.unit(0), builder);
  const double factor = factor_to(builder.network.unit, table, 0);
  const std::size_t size = table.labels().size();
  for (std::size_t k = 0; k < size; ++k) {
    if (table.labels()[k].empty()) table.fail(fmt::format("column {} has no label", k + 2));
    if (builder.node(table.labels()[k]) != k)
      table.fail(fmt::format("the label {} occurs twice", quote(table.labels()[k])));
  }
  std::unordered_map<std::size_t, double> unmatched;
  while (table.next()) {
    const std::size_t i = builder.node(table.text(0));
    if (i >= size) table.fail(fmt::format("the row {} has no column", quote(table.text(0))));
    for (std::size_t j = 0; j < size; ++j) {
      const double value = i == j || table.is_missing(j + 1) ? 0 : factor * table.number(j + 1);
      if (value == 0) continue;
      const auto twin = unmatched.extract(j * size + i);
      if (!twin.empty() && twin.mapped() == value) continue;
      if (twin.empty()) unmatched[i * size + j] = value;
      builder.network.ranges.push_back({i, j, value});
    }
  }
}

// Entries are read as stored: repeats stay separate measurements, and a zero is a range, except in
// an array, where it can only mean that there is none.
void read_matrix_market_ranges(const std::filesystem::path& path, NetworkBuilder& builder) {
  agree_on_unit(path, "", builder);
  MatrixMarketParser parser(path);
  const auto& header = parser.header();
  if (header.rows != header.cols || header.pattern || header.mirror < 0)
    parser.lines().fail("ranges need a square matrix with values, symmetric or general");
  for (Triplet entry; parser.next(entry);) {
    if (std::isinf(entry.value)) parser.lines().fail("a range must be finite");
    if (entry.row == entry.col || (header.array && entry.value == 0)) continue;
    builder.network.ranges.push_back({builder.node(std::to_string(entry.row + 1)),
                                      builder.node(std::to_string(entry.col + 1)), entry.value});
  }
}

}  // namespace

void read_ranges(const std::filesystem::path& path, NetworkBuilder& builder) {
  const auto refuse_track = [&] {
    if (builder.track)
      throw Error(path.string() + ": a track needs a column 'time', which a matrix has not");
  };
  if (detect_format(path) == FileFormat::matrix_market) {
    refuse_track();
    read_matrix_market_ranges(path, builder);
  } else {
    CsvReader table(path, range_columns(), CsvReader::Matrix::allowed);
    if (table.labels().empty()) {
      RangeList(path, table, builder).read();
    } else {
      refuse_track();
      read_labelled_matrix(path, table, builder);
    }
    builder.note_guesses(path, table);
  }
  const Network& network = builder.network;
  const auto is_usable = [&](const Range& range) {
    return range.distance >= builder.least_range && range.i != range.j;
  };
  if (network.intervals.empty() && std::ranges::none_of(network.ranges, is_usable)) {
    throw Error(
        path.string() +
        (network.ranges.empty()
             ? ": the file has no ranges"
             : ": the file has no ranges but blank or negative ones, or from a node to itself"));
  }
}

}  // namespace feasor::detail
