#include <feasor/network_files.hpp>

#include "lib/io/network/geodesy.hpp"
#include "lib/io/unicode.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

Network read_ranges(const std::string& ranges, const std::string& anchors = "id,x,y\n1,0,0\n") {
  const Scratch scratch;
  return read_network(scratch.write("r.csv", ranges), scratch.write("a.csv", anchors));
}

}  // namespace

TEST_CASE("ranges read alike however they were saved") {
  for (const char* text :
       {"i,j,distance\n1,2,1.5\n3,1,2\n",
        "\xEF\xBB\xBFI , J , Distance (m)\r\n1 , 2 , 1.5\r\n\r\n,,\r\n3,1,2",
        "sep=;\ni;j;distance\n1;2;1,5\n3;1;2\n",
        "\"From\",\"To\",\"Range\"\n\"1\",\"2\",\"1,5\"\n\"3\",\"1\",\"2\"\n",
        "Survey of 3 May,,\n\nnote,dist,target,source\n\"two\nlines\",1.5,2,1\n,2,1,3\n",
        "1\t2\t1.5\n3\t1\t2\n", "# i j distance\n1   2  1.5\n# a remark\n3 1 2\n",
        "1;2;1,5;\n3;1;2;\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.5\n3 1 2\n"}) {
    INFO(std::string(text));
    const Network network = read_ranges(text);
    CHECK_EQ(network.ids, std::vector<std::string>{"1", "2", "3"});
    REQUIRE_EQ(network.ranges.size(), 2);
    CHECK_EQ(Vector{network.ranges[0].distance, network.ranges[1].distance}, Vector{1.5, 2});
    CHECK_EQ(network.ranges[1].i, 2);
  }
}

TEST_CASE("ids are any text, and a z column makes three dimensions") {
  const Network network = read_ranges("i,j,distance,sigma\nK\xF6ln,\"a,\"\"b\"\"\",1,0.5\n",
                                      "Z,Name,X,Y\n3,Köln,1,2\n");
  CHECK_EQ(network.ids, std::vector<std::string>{"Köln", "a,\"b\""});
  CHECK_EQ(network.dimension, 3);
  CHECK_EQ(network.anchors[0].position, std::array<double, 3>{1, 2, 3});
  CHECK_EQ(network.ranges[0].sigma, 0.5);
}

TEST_CASE("lengths are converted to the anchors' unit") {
  const std::string anchors = "id,Northing [ft],easting_ft,sigma (in)\n1,10,20,6\n";
  for (const char* text :
       {"i,j,distance (m),sigma (mm)\n1,2,3.048,30.48\n",
        "i,j,range_yd,sigma\n1,2,3.3333333333333333,0.0333333333333333\n",
        "i,j,Distance in inches,sigma (%)\n1,2,120,1\n", "i,j,d/cm,sd/cm\n1,2,304.8,3.048\n"}) {
    INFO(std::string(text));
    const Network network = read_ranges(text, anchors);
    CHECK_EQ(network.unit, "ft");
    CHECK_EQ(network.ranges[0].distance, doctest::Approx(10).epsilon(1e-12));
    CHECK_EQ(network.ranges[0].sigma, doctest::Approx(0.1).epsilon(1e-12));
    CHECK_EQ(network.anchors[0].position, std::array<double, 3>{20, 10, 0});
    CHECK_EQ(network.anchors[0].sigma[1], doctest::Approx(0.5));
    CHECK(network.warnings.empty());
  }
  CHECK(read_ranges("1,2,3\n", anchors)
            .warnings.at(0)
            .ends_with("taken to be in 'ft' like the anchors"));
  CHECK_EQ(read_ranges("i,j,d (cubit)\n1,2,3\n", "id,x (cubit),y\n1,0,0\n").ranges[0].distance, 3);
}

TEST_CASE("a matrix with labels reads as its list does") {
  for (const char* text : {",1,b,c\n1,0,3,4\nb,3,0,\nc,4,,0\n", "id;1;b;c\n1;-\nb;3;-\nc;4;NA;-\n",
                           "\"1\" \"b\" \"c\"\n\"1\" 0 3 4\n\"b\" 3 0 0\n\"c\" 4 0 0\n",
                           ",1,b,c\nb,3,,\nc,4,,\n1,,3,4\n"}) {
    INFO(std::string(text));
    const Network network = read_ranges(text);
    CHECK_EQ(network.ids, std::vector<std::string>{"1", "b", "c"});
    REQUIRE_EQ(network.ranges.size(), 2);
    for (const Range& range : network.ranges) CHECK_EQ(range.distance, 2 + range.i + range.j);
  }
  CHECK_EQ(read_ranges(",1,b\n1,0,3\nb,3.5,0\n").ranges.size(), 2);
  CHECK_EQ(read_ranges("1,2,3\n2,3,0\n3,1,0\n").ranges.size(), 3);
}

TEST_CASE("blank ranges, intervals, partial anchors and no-break spaces are read") {
  const Network network = read_ranges(
      "i,j,distance,lower,upper\n1,a "
      "b,NaN,,\n1\u00A0,a\u00A0b,,2,5\n1,c,,,4\n1,d,,3,inf\n1,e,,6,6\n",
      "id,x,y\n1,0,0\nc,,7\n");
  CHECK_EQ(network.ids, std::vector<std::string>{"1", "a b", "c", "d", "e"});
  CHECK(std::isnan(network.ranges.at(0).distance));
  CHECK_EQ(network.ranges.at(1).distance, 6);
  Vector ends;
  for (const RangeInterval& interval : network.intervals)
    ends.insert(ends.end(), {interval.lower, interval.upper});
  CHECK_EQ(ends, Vector{2, 5, 0, 4, 3, infinity});
  CHECK(std::isnan(network.anchors[1].position[0]));
}

TEST_CASE("latitude and longitude become metres east and north") {
  const auto read = [] {
    return read_ranges("1,2,3\n", "id,lat,lon\n1,0,179.9995\n2,0,-179.9995\n3,0.001,179.9995\n");
  };
  if (!detail::has_geodesy()) {
    CHECK_ERROR(read(), "GeographicLib");
    return;
  }
  const Network network = read();
  // At the equator a degree is aπ/180 along it, and 1 − e² times that across.
  CHECK_EQ(network.anchors[1].position[0] - network.anchors[0].position[0],
           doctest::Approx(111.31949).epsilon(1e-7));
  CHECK_EQ(network.anchors[2].position[1] - network.anchors[0].position[1],
           doctest::Approx(110.57428).epsilon(1e-7));
  const Geodetic back = to_geodetic(network, std::span(network.anchors[1].position).first(2));
  CHECK_LE(std::hypot(back.latitude, back.longitude + 179.9995), 1e-11);
}

TEST_CASE("likely slips in ids get a warning") {
  using Warnings = std::vector<std::string>;
  CHECK_EQ(read_ranges("1,pump,3\n1,PUMP.,3\n").warnings,
           Warnings{"the ids 'pump' and 'PUMP.' are taken as different nodes"});
  CHECK_EQ(read_ranges("1,2,3\n", "1,0,0\nTotal,4,4\n").warnings,
           Warnings{"anchors without any range: 1, such as 'Total'"});
  CHECK(read_ranges("1,K\xF6ln,3\n").warnings.at(0).ends_with("Windows-1252"));
  CHECK(read_ranges("1,Köln,3\n").warnings.empty());
  CHECK_EQ(read_ranges("1,Köln,3\n1,Ko\u0308ln,3\n").warnings.size(),
           detail::knows_unicode() ? 1 : 0);
}

TEST_CASE("an ambiguous or bad table is refused with its line") {
  CHECK_ERROR(read_ranges(""), "r.csv:1: the file is empty");
  CHECK_ERROR(read_ranges("p,q,w\n1,2,3\n"), "r.csv:1: cannot tell the columns from 'p', 'q', 'w'");
  CHECK_ERROR(read_ranges("i,j,range,distance\n1,2,3,4\n"), "could both be 'distance'");
  CHECK_ERROR(read_ranges("i,j,distance\n1,2,1,5\n"), "r.csv:2: the row has 4 fields");
  CHECK_ERROR(read_ranges("i,j,distance\n1,2,\"1,250\"\n"), "decimals or thousands");
  CHECK_ERROR(read_ranges("i;j;distance\n1;2;1,5\n1;3;1.250\n"),
              "r.csv:3: '1.250' has another decimal mark");
  CHECK_ERROR(read_ranges("i,j,distance\n1,,2\n"), "the column 'j' is empty");
  CHECK_ERROR(read_ranges("i,j,distance\n"), "r.csv: the file has no ranges");
  CHECK_ERROR(read_ranges("i,j,distance\n1,2,nan\n1,3,\n"), "no ranges but blank");
  CHECK_ERROR(read_ranges("i,j,lower,upper\n1,2,3,2\n"),
              "r.csv:2: no distance is at least 3 and at most 2");
  CHECK_ERROR(read_ranges("i,j,distance (cubit)\n1,2,3\n", "id,x (m),y (m)\n1,0,0\n"),
              "cannot convert 'cubit' to 'm'");
  CHECK_ERROR(read_ranges("1,2,3\n", "id,x,y\n1,,\n"), "has no coordinate");
  CHECK_ERROR(read_ranges(",1,2,3\n1,0,1,1\n2,1,0,x\n"), "r.csv:3: 'x' in the column '3'");
  CHECK_ERROR(read_ranges("i,j,distance\n1,\"2,3\n"), "r.csv:2: a quotation mark is not closed");
  CHECK_ERROR(read_ranges("1,2,3,4,5\n"), "without a header");
  CHECK_ERROR(read_ranges("1,2,3,0\n"), "sigma is 0");
  CHECK_ERROR(read_ranges("1,2,3\n", "1,0,0\n1,0,1\n"), "a.csv:2: the anchor '1' already has");
  CHECK_ERROR(read_ranges("1,2,3\n", "1.0,0,0\n"), "ids are compared as text");
}

TEST_CASE("a long list of ranges reads alike in bulk and row by row, with its faults in place") {
  constexpr std::size_t rows = 30'000;
  const auto table = [](std::size_t odd_row, const std::string& odd_text) {
    std::string text = "from,note,to,range_mm,sigma_mm\n";
    for (std::size_t k = 0; k < rows; ++k) {
      text += k == odd_row ? odd_text
                           : std::to_string(k % 977) + ",x,n" + std::to_string(k % 613) + "," +
                                 std::to_string(k) + ".5,2";
      text += "\n";
    }
    return text;
  };
  const std::string anchors = "id,x_m,y_m\n1,0,0\n";
  for (const std::size_t odd_row : {std::size_t{70}, rows - 1}) {
    const Network network = read_ranges(table(odd_row, "\"a b\",,n5,7,2"), anchors);
    REQUIRE_EQ(network.ranges.size(), rows);
    std::size_t wrong = 0;
    for (std::size_t k = 0; k < rows; ++k) {
      const Range& range = network.ranges[k];
      const bool right = network.ids[range.i] == std::to_string(k % 977) &&
                         network.ids[range.j] == "n" + std::to_string(k % 613) &&
                         std::abs(range.distance - (static_cast<double>(k) + 0.5) / 1000) < 1e-12 &&
                         std::abs(range.sigma - 0.002) < 1e-15;
      wrong += right ? 0 : 1;
    }
    CHECK_EQ(wrong, 1);
    CHECK_EQ(network.ids[network.ranges[odd_row].i], "a b");
  }
  CHECK_ERROR(read_ranges(table(25'000, "1,x,2,7,0"), anchors), ":25002: sigma is 0");
  CHECK_ERROR(read_ranges(table(25'000, "1,x,2,7x,1"), anchors), ":25002: '7x'");
  CHECK_ERROR(read_ranges(table(25'000, "1,x,2,7,1,5"), anchors), ":25002: the row has 6 fields");
}

}  // namespace feasor::test
