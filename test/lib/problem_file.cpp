#include <feasor/io.hpp>
#include <feasor/problem_file.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

ProblemFile read_json(const std::string& text) {
  return read_problem(Scratch().write("p.json", text));
}

Vector onto(const std::string& set) {
  Vector point{3, 0, 0, -4};
  read_json(R"({"point": [0, 0, 0, 0], "constraints": [{"set": {"type": )" + set + "}}]}")
      .constraints[0]
      .set->project(point);
  return point;
}

}  // namespace

TEST_CASE("each set of a problem.json means what it says") {
  CHECK_EQ(onto(R"("box", "lower": ["-inf", 1, -1, -1], "upper": 2)"), Vector{2, 1, 0, -1});
  CHECK_EQ(onto(R"("halfspace", "normal": [1, 0, 0, 0], "offset": 1)"), Vector{1, 0, 0, -4});
  CHECK_EQ(onto(R"("hyperplane", "normal": 1, "offset": 3)"), Vector{4, 1, 1, -3});
  CHECK_EQ(onto(R"("ball", "radius": 1, "p": "inf", "center": 1)"), Vector{2, 0, 0, 0});
  CHECK_EQ(onto(R"("ball", "radius": 2.5)"), Vector{1.5, 0, 0, -2});
  CHECK_EQ(onto(R"("cone")"), Vector{0, 0, 0, 0});
  CHECK_LE(difference(onto(R"("psd")"), {3, 0, 0, 0}), 1e-15);
  CHECK_EQ(onto(R"("simplex", "total": 2)"), Vector{2, 0, 0, 0});
  CHECK_EQ(onto(R"("sphere", "radius": 10)"), Vector{6, 0, 0, -8});
  CHECK_EQ(onto(R"("sparse", "count": 1, "lower": -1)"), Vector{3, 0, 0, 0});
  CHECK_EQ(onto(R"("union", "sets": [{"type": "box", "lower": 0}, {"type": "box", "upper": 0}])"),
           Vector{0, 0, 0, -4});
}

TEST_CASE("paths in a problem.json are relative to it") {
  const Scratch scratch;
  write_matrix(scratch / "A.mtx", Matrix::from_rows({{1, 2}}));
  const ProblemFile problem = read_problem(scratch.write(
      "p.json", R"({"point": "A.mtx", "constraints": [{"matrix": "A.mtx", "set": {"type": "box"}}],
                    "inequalities": [{"quadratic": [[2, 0], [1, 3]], "constant": -1}]})"));
  CHECK_EQ(problem.point.value_or(1, 0), 2);
  CHECK_EQ(to_rows(problem.constraints[0].matrix), Rows{{1, 2}});
  CHECK_EQ(to_rows(problem.inequalities[0].quadratic), Rows{{2, 0}, {1, 3}});
  CHECK_EQ(problem.inequalities[0].constant, -1);
}

TEST_CASE("a bad problem.json is refused with the path of the key") {
  CHECK_ERROR(read_json("{\n\"point\": [1,]}"), "p.json: parse error at line 2");
  CHECK_ERROR(read_json("[]"), "the top level: expected an object");
  CHECK_ERROR(read_json(R"({"points": 1})"), "points: unknown key");
  CHECK_ERROR(read_json(R"({"point": 1, "point": 2})"), "'point' is repeated");
  CHECK_ERROR(read_json(R"({"point": [1, null]})"), "point[1]: expected a number");
  CHECK_ERROR(read_json(R"({"point": "none.mtx"})"), "none.mtx: cannot read");
  CHECK_ERROR(read_json(R"({"inequalities": [{"quadratic": [[1], [1, 2]]}]})"),
              "inequalities[0].quadratic: rows[1]");
  CHECK_ERROR(read_json(std::string(100'000, '[')), "nesting");
  CHECK_ERROR(onto(R"("ball")"), "constraints[0].set: the key 'radius' is missing");
  CHECK_ERROR(onto(R"("ball", "radius": -1)"), "constraints[0].set.radius: radius is -1");
  CHECK_ERROR(onto(R"("cube")"), "constraints[0].set.type: expected box");
  CHECK_ERROR(onto(R"("sparse", "count": 1.5)"), "set.count: expected a whole number");
  CHECK_ERROR(onto(R"("union", "sets": [{"type": "psd", "p": 1}])"), "set.sets[0].p: unknown key");
}

TEST_CASE("a problem file takes Python's Infinity, weights, the further cones and a floor") {
  const ProblemFile problem =
      read_json(R"({"point": [0, 0, 0, 0], "weights": [1, 2, 3, 4], "constraints": [
    {"set": {"type": "box", "lower": [-Infinity, 1, 1, 1], "upper": Infinity}},
    {"set": {"type": "psd", "floor": 2}}, {"set": {"type": "rotated"}},
    {"set": {"type": "power", "alpha": 0.5}}, {"set": {"type": "exponential"}}]})");
  const auto projected = [&](std::size_t k, Vector y) {
    problem.constraints[k].set->project(y);
    return y;
  };
  CHECK_EQ(problem.weights.value_or(3, 0), 4);
  CHECK_EQ(projected(0, {-1e300, 0, 1e300, 2}), Vector{-1e300, 1, 1e300, 2});
  CHECK_LE(difference(projected(1, {1, 0, 0, 3}), {2, 0, 0, 3}), 1e-14);
  CHECK_LE(difference(projected(2, {0, 2, 1, 2}), {0, 2, 1, 2}), 1e-14);
  CHECK_LT(projected(3, {0, 2, 1, 2})[1], 1.9);
  CHECK_EQ(projected(4, {-1, -1, 2}), Vector{-1, 0, 2});
  CHECK_ERROR(read_json(R"({"an \" Infinity": 1})"), "an \" Infinity: unknown key");
}

}  // namespace feasor::test
