#include <feasor/io.hpp>
#include <feasor/model.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

using Words = std::vector<std::string>;

LinearModel lp(const std::string& text) { return read_model(Scratch().write("m.lp", text)); }
LinearModel lp_rows(const std::string& rows) { return lp("min\nst\n" + rows + "\nend\n"); }

Vector first_range(const std::string& row) {
  const LinearModel model = lp_rows(row);
  return {model.row_lower.at(0), model.row_upper.at(0)};
}

Vector first_bounds(const std::string& sections) {
  const LinearModel model = lp_rows("x + y >= 1\nBounds\n" + sections);
  return {model.lower.at(0), model.upper.at(0)};
}

// All that a model says, as numbers.
Rows numbers_of(const LinearModel& model) {
  Rows numbers = to_rows(model.a);
  numbers.insert(numbers.end(), {model.row_lower, model.row_upper, model.lower, model.upper,
                                 Vector(model.integer.begin(), model.integer.end())});
  const auto add = [&](auto... values) { numbers.push_back({static_cast<double>(values)...}); };
  add(model.maximize);
  for (const MpsObjective& objective : model.objectives) {
    numbers.push_back(objective.coefficients);
    add(objective.constant);
    for (const auto& [i, j, value] : objective.quadratic) add(i, j, value);
  }
  for (const auto& [j, lower, upper] : model.semicontinuous) add(j, lower, upper);
  for (const QuadraticRow& row : model.quadratic_rows) {
    add(row.row, row.lower, row.upper);
    for (const auto& [i, j, value] : row.products) add(i, j, value);
  }
  for (const Indicator& each : model.indicators)
    add(each.row, each.col, each.value, each.lower, each.upper, each.equivalence);
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    add(set.type);
    numbers.insert(numbers.end(), {Vector(set.columns.begin(), set.columns.end()), set.weights});
  }
  return numbers;
}

Words words_of(const LinearModel& model) {
  Words words = model.row_names;
  words.insert(words.end(), model.column_names.begin(), model.column_names.end());
  words.insert(words.end(), {model.name, model.objectives.at(0).name});
  for (const SpecialOrderedSet& set : model.ordered_sets) words.push_back(set.name);
  return words;
}

void check_round_trips(const LinearModel& model) {
  const Scratch scratch;
  LinearModel copy = model;
  for (const std::string name : {"a.lp", "b.mps", "c.lp.gz", "d.mps.gz"}) {
    INFO(name);
    CHECK_EQ(write_model(scratch / name, copy), Words());
    copy = read_model(scratch / name);
    CHECK_EQ(numbers_of(copy), numbers_of(model));
    CHECK_EQ(words_of(copy), words_of(model));
  }
}

const std::string everything = R"(\Problem name: two words
MAXIMIZE
 gain: 3 x - 2.5e-1y + 7 + [ 4 x^2 - 6 x * z ]/2
Subject To
 cap: x + 2 y
   - z + 3 <= 10
 band: -2 <= x - y <= 0.5
 on: b = 1 -> x + s >= 4
 free_row: x >= -inf
 none: 0 x = 0
Bounds
 -inf <= x <= 8
 y free
 3 <= z <= -1
 2 <= s <= 9
 unused = 1.5
Generals
 k
Binaries
 b
Semi-Continuous
 s
SOS
 pick: S2:: x:1 y:2.5 z:3
End
)";

}  // namespace

TEST_CASE("an LP file is read whole, and nothing is lost through either format") {
  const LinearModel model = lp(everything);
  CHECK_EQ(words_of(model), Words{"cap", "band", "on", "free_row", "none", "x", "y", "z", "b", "s",
                                  "unused", "k", "two words", "gain", "pick"});
  CHECK_EQ(numbers_of(model), Rows{{1, 2, -1, 0, 0, 0, 0},
                                   {1, -1, 0, 0, 0, 0, 0},
                                   {1, 0, 0, 0, 1, 0, 0},
                                   {1, 0, 0, 0, 0, 0, 0},
                                   {0, 0, 0, 0, 0, 0, 0},
                                   {-infinity, -2, -infinity, -infinity, 0},
                                   {7, 0.5, infinity, infinity, 0},
                                   {-infinity, -infinity, 3, 0, 0, 1.5, 0},
                                   {8, infinity, -1, 1, 9, 1.5, infinity},
                                   {0, 0, 0, 1, 0, 0, 1},
                                   {1},
                                   {3, -0.25, 0, 0, 0, 0, 0},
                                   {7},
                                   {0, 0, 4},
                                   {2, 0, -3},
                                   {4, 2, 9},
                                   {2, 3, 1, 4, infinity, 0},
                                   {2},
                                   {0, 1, 2},
                                   {1, 2.5, 3}});
  check_round_trips(model);
}

TEST_CASE("quadratic rows are read, and survive both formats") {
  const LinearModel model = lp_rows("q: x + [ 2 x^2 - 3 y * x + x * y ] <= 4\n r: [ y^2 ] = 1");
  CHECK_EQ(numbers_of(model), Rows{{1, 0},
                                   {0, 0},
                                   {-infinity, -infinity},
                                   {infinity, infinity},
                                   {0, 0},
                                   {infinity, infinity},
                                   {0, 0},
                                   {0},
                                   {0, 0},
                                   {0},
                                   {0, -infinity, 4},
                                   {0, 0, 2},
                                   {0, 1, -2},
                                   {1, 1, 1},
                                   {1, 1, 1}});
  check_round_trips(model);
}

TEST_CASE("random models survive both formats to the last bit") {
  Random random(61);
  const auto bound = [&](double missing) {
    return random.index(3) == 0 ? missing : std::round(40 * random.normal()) / 8;
  };
  for (int trial = 0; trial < 30; ++trial) {
    const std::size_t rows = random.index(8);
    const std::size_t cols = 1 + random.index(30);
    LinearModel model{
        .a = sparse_matrix(rows, cols, random, [&](std::size_t) { return random.index(cols); }),
        .objectives = {{"cost", gaussian(cols, random, trial % 2 == 0 ? 1e-9 : 0)}}};
    for (std::size_t i = 0; i < rows; ++i) {
      const auto [lower, upper] = std::minmax({bound(-infinity), bound(infinity)});
      model.row_lower.push_back(lower);
      model.row_upper.push_back(upper);
      model.row_names.push_back("r" + std::to_string(i));
    }
    for (std::size_t j = 0; j < cols; ++j) {
      model.lower.push_back(j % 4 == 0 ? 0 : bound(-infinity));
      model.upper.push_back(j % 8 == 0 ? 1 : bound(infinity));
      model.integer.push_back(random.index(2) == 0);
      model.column_names.push_back("größe(" + std::to_string(j) + ")");
    }
    check_round_trips(model);
  }
}

TEST_CASE("each way to write a row or a bound in an LP file has its usual meaning") {
  for (const char* row :
       {"x <= 5", "c: x < 5", "c:x=<5", "5 >= x", "x + 1 <= +6", "12-a: 1 * x <= 5 d: y = 1",
        "c:\n+1.0 x\n<=\n5.0", "-inf <= x <= 5", "- -x <= .5e1 \\ why", "-1e30 <= x <= 5"}) {
    INFO(row);
    CHECK_EQ(first_range(row), Vector{-infinity, 5});
  }
  CHECK_EQ(first_range("7 >= 2 x + 1 >= 3"), Vector{2, 6});
  CHECK_EQ(first_range("c: 0 >= 1\n x <= 3"), Vector{1, infinity});
  CHECK_EQ(first_range("c: >= 1"), Vector{1, infinity});
  CHECK_EQ(to_rows(lp_rows("x + 2y - 3x + 2e + 1e1e >= 0").a), Rows{{-2, 2, 12}});
  CHECK_EQ(lp_rows("c: 5 <= x <= 3").row_names, Words{"c_lower", "c_upper"});
  CHECK_EQ(lp_rows("x >= 1\n R1: x >= 2\n R1: x >= 3").row_names, Words{"R1~2", "R1", "R1~3"});

  CHECK_EQ(first_bounds("x <= -5"), Vector{0, -5});
  CHECK_EQ(first_bounds("x FREE"), Vector{-infinity, infinity});
  CHECK_EQ(first_bounds("-Infinity <= x <= +INF"), Vector{-infinity, infinity});
  CHECK_EQ(first_bounds("4 >= x\n 1 <= x"), Vector{1, 4});
  CHECK_EQ(first_bounds("x = 2"), Vector{2, 2});
  CHECK_EQ(first_bounds("x >= 1\nbin\n x"), Vector{1, 1});
  CHECK_EQ(first_bounds("gen\n x"), Vector{0, infinity});
}

TEST_CASE("keywords serve as names in an LP file, in the layout of each tool") {
  const Words names{"end", "bin", "st", "free", "bounds"};
  const std::vector integer{true, true, false, false, false};
  for (const char* text :
       {"Minimize\nOBJ: end + bin\nSubject To\nbounds: st + free + 2 bounds >= 1\nBounds\n end <= "
        "4\n"
        " free free\n st <= 3\nGenerals\nend\nBinaries\nbin\nEnd\n",
        "min\no:\n+1 end\n+1 bin\n\ns.t.\n\nbounds:\n+1 st\n+1 free\n+2 bounds\n>= 1\n\nbounds\n"
        "   0 <= end <= 4\n   -inf <= free <= +inf\ngeneral\n  end\nbinary\n  bin\nend\n",
        "min\n end + bin\nst\n st + free + 2 bounds >= 1\nbounds\n end <= 4\nbin\n bin\ngen\n "
        "end\nsemi\nend"}) {
    INFO(text);
    const LinearModel model = lp(text);
    CHECK_EQ(model.column_names, names);
    CHECK_EQ(model.integer, integer);
    CHECK_EQ(to_rows(model.a), Rows{{0, 0, 1, 1, 2}});
    CHECK_EQ(Vector{model.upper[0], model.upper[1]}, Vector{4, 1});
  }
  CHECK_EQ(lp_rows("f[a,-1] + x#0 + (85) + a/b >= 0").column_names,
           Words{"f[a,-1]", "x#0", "(85)", "a/b"});
}

TEST_CASE("an LP file is the same across the reader's blocks, with the right line in errors") {
  constexpr int rows = 20'000;
  std::string text;
  for (int i = 0; i < rows; ++i)
    text += "r" + std::to_string(i) + ":\r\n+2\r\nx" + std::to_string(i) + "\r\n>=\r\n3\r\n";
  const LinearModel model = lp_rows(text);
  CHECK_EQ(model.column_names.size(), rows);
  CHECK_EQ(model.row_names.back(), "r19999");
  CHECK_EQ(times(model.a, Vector(rows, 1.5)), model.row_lower);
  CHECK_ERROR(lp_rows(text + "x >= y"), "m.lp:100003: expected a number");
}

TEST_CASE("names that an LP file cannot hold are changed, kept distinct, and listed") {
  const Scratch scratch;
  const Words given{"a-b", "a_b", "f[1]", "3x", "End", "two words", std::string(300, 'n')};
  const LinearModel model{.a = Matrix::from_rows({{1, 2, 3, 4, 5, 6, 7}}),
                          .row_lower = {1},
                          .row_upper = {2},
                          .lower = Vector(7),
                          .upper = Vector(7, infinity),
                          .row_names = {"r:\n1"},
                          .column_names = given};
  CHECK_EQ(write_lp(scratch / "m.lp", model).size(), 1);
  const LinearModel read = read_lp(scratch / "m.lp");
  CHECK_EQ(read.column_names,
           Words{"a_b~2", "a_b", "f(1)", "_3x", "_End", "two_words", std::string(240, 'n')});
  CHECK_EQ(read.row_names, Words{"r__1"});
  CHECK_EQ(to_rows(read.a), to_rows(model.a));
  CHECK_NE(scratch.read("m.lp").find("\\ f(1) stands for f[1]\n"), std::string::npos);
}

TEST_CASE("a bad LP file is refused with its line and cause") {
  CHECK_ERROR(lp("\\ nothing\n"), "the file is empty");
  CHECK_ERROR(lp("x + y >= 1\n"), "m.lp:1: not an LP file");
  CHECK_ERROR(lp("max: 3x + 2y;\n"), "lp_solve's format");
  CHECK_ERROR(lp("min\n x\nst\n x >= 1\n"), "m.lp:4: the file ends where End should follow");
  CHECK_ERROR(lp_rows("x y >= 1"),
              "m.lp:3: expected a sign, or one of <=, >= and =, but found 'y'");
  CHECK_ERROR(lp_rows("x >= 2 y"),
              "m.lp:3: expected the end of the row, since all variables belong on the left");
  CHECK_ERROR(lp_rows("x >= 1,5"), "'1,5' is not a number: it holds a comma");
  CHECK_ERROR(lp_rows("1e999 x >= 1"), "too large");
  CHECK_ERROR(lp_rows("y + nan x >= 1"), "expected a finite coefficient");
  CHECK_ERROR(lp_rows("b = 1 -> [ x^2 ] <= 1\nbin\nb"), "is quadratic, and has an indicator");
  CHECK_ERROR(lp_rows("1 <= x >= 0"), "must point the same way");
  CHECK_ERROR(lp_rows("c: x >= inf"), "m.lp:3: the row 'c' has a bound that no number meets");
  CHECK_ERROR(lp_rows("x >= 1\nEnd\nx >= 2"), "m.lp:5: expected nothing after End");
  CHECK_ERROR(lp_rows("x >= 1\nGeneral Constraints"), "m.lp:4: the section that begins");
}

TEST_CASE("a hyphen is part of a name in a vendor's file, and elsewhere its doubt is told") {
  const std::string rows =
      "Minimize\n ship_Winston-Salem\nSubject To\n c: 2 ship_Winston-Salem - y >= 1\n";
  for (const std::string vendor :
       {"\\ SCIP STATISTICS\n", "\\ Model m\n\\ LP format - for model browsing.\n"}) {
    const LinearModel model =
        lp(vendor + rows + "Bounds\n ship_Winston-Salem <= 4\nSemi-continuous\n y\nEnd\n");
    CHECK_EQ(model.column_names, Words{"ship_Winston-Salem", "y"});
    CHECK_EQ(to_rows(model.a), Rows{{2, -1}});
    CHECK_EQ(model.upper[0], 4);
  }
  const Words warnings = lp(rows + "End\n").warnings;
  REQUIRE_EQ(warnings.size(), 1);
  CHECK_NE(warnings[0].find(":2: 'ship_Winston-Salem' is ambiguous"), std::string::npos);
  CHECK_ERROR(lp(rows + "Bounds\n ship_Winston-Salem <= 4\nEnd\n"), "a hyphen is a minus");
  const LinearModel difference = lp_rows("x-y >= 1\nx + y <= 3\nx-z<=2");
  CHECK(difference.warnings.empty());
  CHECK_EQ(to_rows(difference.a), Rows{{1, -1, 0}, {1, 1, 0}, {1, 0, -1}});
}

TEST_CASE("several objectives, levels of laziness and equivalences are read in both formats") {
  const LinearModel model = lp(R"(Maximize multi-objectives
 late: Priority=1 Weight=-2 AbsTol=0 RelTol=0.1
  x + 3
 none:
 early: Priority=5
  x - y
Subject To
 on: b = 1 <-> x + y <= 4
Lazy Constraints 2
 cut: 2 x >= 1
Binaries
 b
End
)");
  const Scratch scratch;
  write_mps(scratch / "m.mps", model);
  const LinearModel from_mps = read_model(scratch.write("v.mps", R"(NAME
OBJSENSE MAX
ROWS
 N late 1 -2 0 0.1
 N none 0 1 0 0
 N early 5 1 0 0
 L on
LAZYCONS
 G cut 2
COLUMNS
 x late 1 early 1
 x on 1 cut 2
 y early -1 on 1
 b on 0
RHS
 r late -3 on 4
 r cut 1
BOUNDS
 BV s b
INDICATORS
 IFF on b 1
ENDATA
)"));
  REQUIRE_EQ(model.objectives.size(), 3);
  CHECK_EQ(model.objectives[0].name, "early");
  CHECK_EQ(model.objectives[1].coefficients, Vector{-2, 0, 0});
  CHECK_EQ(model.objectives[1].constant, -6);
  CHECK_EQ(model.row_lower, Vector{-infinity, 1});
  CHECK(model.indicators.at(0).equivalence);
  CHECK_EQ(numbers_of(from_mps), numbers_of(model));
  CHECK_EQ(numbers_of(read_model(scratch / "m.mps")), numbers_of(model));
  write_lp(scratch / "m.lp", model);
  CHECK(read_lp(scratch / "m.lp").indicators.at(0).equivalence);
}

}  // namespace feasor::test
