// Small models with a big M against enumeration. Once the binaries are chosen, the rows bound
// differences of the continuous columns, and hold unless they form a cycle of negative length.
#include <array>
#include <bit>
#include <cmath>

#include <feasor/maxfs.hpp>

#include "lib/linear/integer/branch_and_cut.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

constexpr std::size_t switches = 3;
constexpr std::size_t amounts = 3;
constexpr std::size_t switched_rows = 9;

// x[to] − x[from] ≤ unit·length, unless a binary has the value that lifts it by M. The column
// `amounts` stands for 0.
struct SwitchedRow {
  std::size_t from, to, binary;
  double length;
  int lifted_at;  // 0, 1, or 2 for never.
};

struct SwitchedModel {
  SwitchedModel(Random& random, double big_m, double given_unit, bool bounded)
      : big(big_m), unit(given_unit), most(bounded ? 12 : infinity) {
    for (std::size_t i = 0; i < switched_rows; ++i) {
      const std::size_t from = random.index(amounts + 1);
      const SwitchedRow row{from, (from + 1 + random.index(amounts)) % (amounts + 1),
                            random.index(switches), static_cast<double>(random.index(9)) - 6,
                            i < 2 ? 2 : static_cast<int>(random.index(2))};
      Vector& entries = a.emplace_back(amounts + switches);
      if (row.to < amounts) entries[row.to] = 1;
      if (row.from < amounts) entries[row.from] = -1;
      if (row.lifted_at < 2)
        entries[amounts + row.binary] = (row.lifted_at == 1 ? -1 : 1) * big * unit;
      row_upper.push_back(unit * (row.length + (row.lifted_at == 0 ? big : 0)));
      rows.push_back(row);
    }
  }

  bool holds_at(unsigned kept, unsigned choice) const {
    std::array<std::array<double, amounts + 1>, amounts + 1> path{};
    for (std::size_t j = 0; j < amounts; ++j) {
      for (std::size_t k = 0; k <= amounts; ++k) path[k][j] = k == j ? 0 : most;
    }
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const SwitchedRow& row = rows[i];
      const bool lifted = std::cmp_equal(choice >> row.binary & 1U, row.lifted_at);
      double& length = path[row.from][row.to];
      if ((kept >> i & 1U) != 0) length = std::min(length, row.length + (lifted ? big : 0));
    }
    for (std::size_t via = 0; via <= amounts; ++via) {
      for (auto& from : path) {
        for (std::size_t to = 0; to <= amounts; ++to)
          from[to] = std::min(from[to], from[via] + path[via][to]);
      }
    }
    for (std::size_t j = 0; j <= amounts; ++j) {
      if (path[j][j] < 0) return false;
    }
    return true;
  }

  bool can_hold(unsigned kept) const {
    for (unsigned choice = 0; choice < 1U << switches; ++choice) {
      if (holds_at(kept, choice)) return true;
    }
    return false;
  }

  int fewest_dropped() const {
    for (int count = 0;; ++count) {
      for (unsigned dropped = 0; dropped < 1U << switched_rows; ++dropped) {
        if (std::popcount(dropped) == count && can_hold(~dropped)) return count;
      }
    }
  }

  MaxfsProblem problem() const {
    return {.a = Matrix::from_rows(a),
            .row_upper = row_upper,
            .lower = 0,
            .upper = Vector{unit * most, unit * most, unit * most, 1, 1, 1},
            .integer = {false, false, false, true, true, true}};
  }

  double big, unit, most;
  std::vector<SwitchedRow> rows;
  Rows a;
  Vector row_upper;
};

}  // namespace

TEST_CASE("no big M from 1e3 to 1e12 brings a false verdict") {
  Random random(91);
  int conflicts = 0;
  for (int trial = 0; trial < 240; ++trial) {
    // Units that are powers of 2 keep the data exact.
    const SwitchedModel model(random, std::pow(10.0, 3 + trial % 10),
                              std::array{1.0, 0x1p-10, 0x1p6}[trial / 10 % 3], trial / 30 % 2 == 0);
    INFO("trial ", trial);
    const MaxfsProblem given = model.problem();
    const int fewest = model.fewest_dropped();
    const MaxfsResult best = maxfs(given, {.threads = 1});
    CHECK_LE(best.lower_bound, fewest);
    const ConflictResult found =
        conflict({given.a, {}, given.row_upper, 0, given.upper, given.integer}, {.threads = 1});
    CHECK_NE(found.status, fewest > 0 ? Status::solved : Status::infeasible);
    if (!detail::linear::can_branch()) continue;
    CHECK_EQ(best.violated_weight, fewest);
    CHECK_EQ(best.status, Status::optimal);
    CHECK_NE(found.status, Status::stalled);
    if (found.conflicts.empty()) continue;
    ++conflicts;
    unsigned kept = 0;
    for (const std::size_t i : found.conflicts[0].rows) kept |= 1U << i;
    CHECK_FALSE(model.can_hold(kept));
  }
  if (detail::linear::can_branch()) CHECK_GT(conflicts, 60);
}

TEST_CASE("a fixed charge is not refuted, however far its M is from the need") {
  for (const auto& [need, big] : {std::pair(1.0, 1e9), {1e-3, 1e6}, {1e-4, 1e5}, {5, 1e15}}) {
    ConflictProblem problem{.a = Matrix::from_rows({{1, 0, 0}, {1, -big, 0}, {0, 1, 1}}),
                            .row_lower = Vector{need, -infinity, -infinity},
                            .row_upper = Vector{infinity, 0, 1},
                            .lower = 0,
                            .upper = Vector{infinity, 1, 1},
                            .integer = {false, true, true}};
    CHECK(conflict(problem).conflicts.empty());
    problem.lower = Vector{0, 0, 1};
    CHECK_EQ(conflict(problem).status, Status::infeasible);
  }
}

TEST_CASE("an integer's bound that misses a whole number by rounding is that number") {
  for (const auto& [lower, upper] :
       {std::pair(0.0, 2.9999999999999996), {2.9999999999, 2.9999999999}, {3.0000000001, 3}}) {
    const MaxfsProblem problem{.a = Matrix::from_rows({{1}}),
                               .row_lower = 3,
                               .row_upper = 3,
                               .lower = lower,
                               .upper = upper,
                               .integer = {true}};
    CHECK_EQ(maxfs(problem).x, Vector{3});
    CHECK_EQ(conflict({problem.a, 3, 3, lower, upper, {true}}).status, Status::solved);
  }
  CHECK_EQ(conflict({Matrix::from_rows({{1}}), 3, 3, 0, 2.9999, {true}}).status,
           Status::infeasible);
}

}  // namespace feasor::test
