#include <feasor/mps.hpp>

#include "test/fuzz/input.hpp"

void feasor::fuzz::check(std::string_view bytes) {
  const MpsModel model = read_mps(File(bytes).path());
  expect(model.row_names.size() == model.a.rows() && model.row_upper.size() == model.a.rows());
  expect(model.column_names.size() == model.a.cols() && model.lower.size() == model.a.cols());
  const File copy;
  try {
    write_mps(copy.path(), model);
  } catch (const Error&) {
    return;
  }
  try {
    const MpsModel again = read_mps(copy.path());
    expect(again.column_names == model.column_names);
  } catch (const Error&) {
    expect(false);
  }
}
