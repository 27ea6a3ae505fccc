#include <feasor/report.hpp>

#include "test/support/support.hpp"

namespace feasor::test {

TEST_CASE("a summary names rows as its model does, and refuses another problem's model") {
  const Scratch folder;
  LinearModel model =
      read_model(folder.write("m.lp", "min\n0 x\nst\nfloor: x >= 2\nceiling: x <= 1\nend\n"));
  const ConflictProblem system{model.a, model.row_lower, model.row_upper, model.lower, model.upper};
  const ConflictResult found = conflict(system);
  CHECK_NE(summarize(found, system, {}, &model).find("ceiling"), std::string::npos);
  CHECK_EQ(summarize(found, system).find("ceiling"), std::string::npos);
  const MaxfsProblem weighted{.a = model.a,
                              .row_lower = model.row_lower,
                              .row_upper = model.row_upper,
                              .weights = Vector{1, 5}};
  CHECK_NE(summarize(maxfs(weighted), weighted, {}, &model).find("floor"), std::string::npos);
  model.row_names.pop_back();
  CHECK_ERROR(summarize(found, system, {}, &model), "row_names");
}

}  // namespace feasor::test
