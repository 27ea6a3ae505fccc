#include <feasor/network_files.hpp>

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

TEST_CASE("likely slips in ids get a warning") {
  using Warnings = std::vector<std::string>;
  CHECK_EQ(read_ranges("1,pump,3\n1,PUMP.,3\n").warnings,
           Warnings{"the ids 'pump' and 'PUMP.' are taken as different nodes"});
  CHECK_EQ(read_ranges("1,2,3\n", "1,0,0\nTotal,4,4\n").warnings,
           Warnings{"anchors without any range: 1, such as 'Total'"});
  CHECK(read_ranges("1,K\xF6ln,3\n").warnings.at(0).ends_with("Windows-1252"));
  CHECK(read_ranges("1,Köln,3\n").warnings.empty());
}

TEST_CASE("an ambiguous or bad table is refused with its line") {
  CHECK_ERROR(read_ranges(""), "r.csv:1: the file is empty");
  CHECK_ERROR(read_ranges("p,q,w\n1,2,3\n"), "r.csv:1: cannot tell the columns from 'p', 'q', 'w'");
  CHECK_ERROR(read_ranges("i,j,range,distance\n1,2,3,4\n"), "could both be 'distance'");
  CHECK_ERROR(read_ranges("i,j,distance\n1,2,1,5\n"), "r.csv:2: the row has 4 fields");
  CHECK_ERROR(read_ranges("i,j,distance\n1,2,\"1,250\"\n"), "decimals or thousands");
  CHECK_ERROR(read_ranges("i;j;distance\n1;2;1,5\n1;3;1.250\n"),
              "r.csv:3: '1.250' has another decimal mark");
  CHECK_ERROR(read_ranges("i,j,distance\n1,2,\n"), "the column 'distance' is empty");
  CHECK_ERROR(read_ranges("i,j,distance\n1,2,nan\n"), "NaN");
  CHECK_ERROR(read_ranges("i,j,distance\n1,\"2,3\n"), "r.csv:2: a quotation mark is not closed");
  CHECK_ERROR(read_ranges("1,2,3,4,5\n"), "without a header");
  CHECK_ERROR(read_ranges("1,2,3,0\n"), "sigma is 0");
  CHECK_ERROR(read_ranges("1,2,3\n", "1,0,0\n1,0,1\n"), "a.csv:2: the anchor '1' already has");
  CHECK_ERROR(read_ranges("1,2,3\n", "1.0,0,0\n"), "ids are compared as text");
}

}  // namespace feasor::test
