#include <feasor/feasor.h>
#include <stdio.h>

/* The point nearest to (2, 2) with x + y ≤ 1 and x − y ≤ 3. */
int main(void) {
  const int32_t offsets[] = {0, 2, 4}, indices[] = {0, 1, 0, 1};
  const double values[] = {1, 1, 1, -1}, b[] = {1, 3}, point[] = {2, 2};
  const feasor_matrix a = {sizeof a, 2, 2, values, offsets, indices};
  const feasor_project_problem problem = {sizeof problem, .a = &a, .row_upper = b, .point = point};
  const feasor_options options = {sizeof options, .time_limit = 10};
  feasor_result result = {sizeof result};
  double x[2];
  if (feasor_project(&problem, &options, x, &result) != FEASOR_OK) {
    fprintf(stderr, "%s\n", result.message);
    return 1;
  }
  printf("%s: (%.3f, %.3f)\n", feasor_status_name(result.status), x[0], x[1]);
}
