#include <feasor/io.hpp>
#include <feasor/mps.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

using Names = std::vector<std::string>;

MpsModel mps_model(const std::string& text) { return read_mps(Scratch().write("m.mps", text)); }

MpsModel read_with(char row_type, const std::string& rest) {
  return mps_model(std::string("NAME\nROWS\n ") + row_type + " r\nCOLUMNS\n x r 1\n" + rest +
                   "\nENDATA\n");
}

const std::string rich = R"(* A comment
NAME rich model
OBJSENSE
    MAX
ROWS
 N profit
 L cap
 N spare
 G need
 E both
COLUMNS
 x profit 3 cap 1
 x need 2.5D0
 m 'MARKER' 'INTORG'
 k cap -1 both 4
 m 'MARKER' 'INTEND'
 $z spare 7
RHS
 first cap 10 profit 2
 second cap 99
 first both 0.1
RANGES
 need 6
BOUNDS
 MI b x
 UP b x 8
 FX b $z 2
ENDATA
)";

const std::string fixed = R"(NAME
ROWS
 L  MY ROW
 G  R2
COLUMNS
    COL 1 A   MY ROW    2.0            R2        3
RHS
              MY ROW    8.0
BOUNDS
 UP SET 1     COL 1 A   4
ENDATA
)";

void check_rich(const MpsModel& model) {
  CHECK_EQ(model.name, "rich model");
  CHECK(model.maximize);
  CHECK_EQ(model.row_names, Names{"cap", "need", "both"});
  CHECK_EQ(model.column_names, Names{"x", "k", "$z"});
  CHECK_EQ(to_rows(model.a), Rows{{1, -1, 0}, {2.5, 0, 0}, {0, 4, 0}});
  CHECK_EQ(Rows{model.row_lower, model.row_upper}, Rows{{-infinity, 0, 0.1}, {10, 6, 0.1}});
  CHECK_EQ(Rows{model.lower, model.upper}, Rows{{-infinity, 0, 2}, {8, 1, 2}});
  CHECK_EQ(model.integer, std::vector{false, true, false});
  REQUIRE_EQ(model.objectives.size(), 2);
  CHECK_EQ(model.objectives[0].constant, -2);
  CHECK_EQ(Rows{model.objectives[0].coefficients, model.objectives[1].coefficients},
           Rows{{3, 0, 0}, {0, 0, 7}});
}

void check_fixed(const MpsModel& model) {
  CHECK_EQ(model.row_names, Names{"MY ROW", "R2"});
  CHECK_EQ(model.column_names, Names{"COL 1 A"});
  CHECK_EQ(to_rows(model.a), Rows{{2}, {3}});
  CHECK_EQ(Vector{model.row_upper[0], model.upper[0]}, Vector{8, 4});
}

}  // namespace

TEST_CASE("free and fixed MPS are read whole, and survive being written") {
  const Scratch scratch;
  check_rich(mps_model(rich));
  CHECK_EQ(mps_model(rich).warnings.size(), 2);
  write_mps(scratch / "rich.mps.gz", mps_model(rich));
  check_rich(read_mps(scratch / "rich.mps.gz"));
  CHECK_EQ(detect_format(scratch / "rich.mps.gz"), FileFormat::mps);
  check_fixed(mps_model(fixed));
  write_mps(scratch / "fixed", mps_model(fixed));
  check_fixed(read_mps(scratch / "fixed"));
}

TEST_CASE("each kind of range and bound has its usual meaning") {
  const auto row = [](char type, const std::string& range) {
    const MpsModel model = read_with(type, "RHS\n b r 5\nRANGES\n g r " + range);
    return Vector{model.row_lower[0], model.row_upper[0]};
  };
  CHECK_EQ(Rows{row('L', "2"), row('G', "-2"), row('E', "2"), row('E', "-2"), row('E', "1e30")},
           Rows{{3, 5}, {5, 7}, {5, 7}, {3, 5}, {5, infinity}});
  const auto column = [](const std::string& lines) {
    const MpsModel model = read_with('L', "BOUNDS\n " + lines);
    return Vector{model.lower[0], model.upper[0]};
  };
  CHECK_EQ(column("UP x -2"), Vector{-infinity, -2});
  CHECK_EQ(column("UP b x -2\n LO b x -3"), Vector{-3, -2});
  CHECK_EQ(column("fr x"), Vector{-infinity, infinity});
  CHECK_EQ(column("UP b x 1\n PL b x\n LO b x -1e30"), Vector{-infinity, infinity});
  CHECK_EQ(column("BV b x 1"), Vector{0, 1});
  CHECK_EQ(column("LI b x 2\n UI b x 3"), Vector{2, 3});
  CHECK_EQ(column("LO b x 2\n SC b x 3"), Vector{0, 3});
}

TEST_CASE("MPS is read as other solvers read it, with a warning where they disagree") {
  const std::string integers = " m 'MARKER' 'INTORG'\n b r 1\n k r 1\n m 'MARKER' 'INTEND'\n";
  CHECK_EQ(read_with('L', integers + "BOUNDS\n LO s k 2").upper, Vector{infinity, 1, infinity});
  const auto warned = [](const std::string& rest, const char* warning) {
    MpsModel model = read_with('L', rest);
    CHECK_EQ(doctest::String(model.warnings.at(0).c_str()), doctest::Contains(warning));
    return model;
  };
  CHECK_EQ(warned("BOUNDS\n LO b x 2\n UP b x 1", "m.mps:8: the column 'x' has crossed").upper,
           Vector{1});
  CHECK_EQ(warned("BOUNDS\n UP b y 4", "'y' is in no row").upper, Vector{infinity, 4});
  CHECK_EQ(to_rows(warned(" x r 2", "m.mps:6: the entry of 'x' in the row 'r'").a), Rows{{3}});
  CHECK_EQ(to_rows(warned(" y r 1\n x r 2", "'x' was begun earlier").a), Rows{{3, 1}});
  CHECK_EQ(warned("RHS\n b r 1 r 2", "the right side of 'r' is given again").row_upper, Vector{2});
  CHECK_EQ(warned("BOUNDS\n UP b x 1\n UP b x 2", "the upper bound of 'x'").upper, Vector{2});
  CHECK(mps_model("*SENSE:Maximize\nNAME\nROWS\nENDATA").maximize);
  for (const std::string section :
       {"QUADOBJ\n x y 3", "QMATRIX\n x y 3\n y x 3", "QSECTION o\n y x 3"}) {
    const MpsModel model =
        mps_model("ROWS\n N o\nCOLUMNS\n x o 1\n y o 1\n" + section + "\nENDATA");
    CHECK_EQ(to_rows(Matrix::from_triplets(2, 2, model.objectives[0].quadratic)),
             Rows{{0, 0}, {3, 0}});
  }
  CHECK_EQ(warned("SOS\n S2 SOS s 1\n s x 5", "sets are relaxed").ordered_sets.at(0).weights,
           Vector{5});
}

TEST_CASE("Latin-1 names are read as the same text as UTF-8 ones") {
  for (const std::string name : {"K\xF6ln", "Köln"}) {
    CHECK_EQ(mps_model("ROWS\n L " + name + "\nENDATA").row_names, Names{"Köln"});
  }
}

TEST_CASE("a bad MPS file is refused with its line and cause") {
  CHECK_ERROR(mps_model(""), "the file is empty");
  CHECK_ERROR(mps_model("Minimize\n"), "m.mps:1: not an MPS file");
  CHECK_ERROR(mps_model("NAME\nROWS\n L r\n"), "before ENDATA");
  CHECK_ERROR(mps_model("ROWS\n L r\n G r\n"), "m.mps:3: the row 'r' is declared twice");
  CHECK_ERROR(read_with('X', ""), "m.mps:3: the row type 'X'");
  CHECK_ERROR(read_with('L', " y q 1"), "m.mps:6: the row 'q' is not declared");
  CHECK_ERROR(read_with('L', " y r 1,5"), "'1,5' is not a number");
  CHECK_ERROR(read_with('L', "CSECTION k 0 QUAD"), "the section 'CSECTION' is not supported");
  CHECK_ERROR(read_with('L', "QCMATRIX other\n x x 1"), "'other'");
  CHECK_ERROR(read_with('L', "BOUNDS\n BV x 1"), "the column '1' is not declared");
  CHECK_ERROR(read_with('L', "BOUNDS\n XX b x 1"), "the bound type 'XX'");
  CHECK_ERROR(read_with('G', "RHS\n b r 1e30"), "m.mps:7: the row 'r'");
}

}  // namespace feasor::test
