#include <feasor/feasor.h>
#include <stdio.h>

/* The least total violation of a model's rows, with an option and a result by name. */
int main(void) {
  feasor_record *model = NULL, *named = NULL, *details = NULL;
  feasor_result result = {sizeof result};
  int code = feasor_read_model("plan.lp", &model, &result);
  if (code == FEASOR_OK) code = feasor_default_options("maxfs", &named, &result);
  if (code == FEASOR_OK) code = feasor_set_text(named, "minimize", "violation", &result);

  const feasor_maxfs_problem problem = {sizeof problem, .model = model};
  const feasor_options options = {sizeof options, .named = named};
  double x[4]; /* feasor_get_size(model, "lower") */
  result.details = &details;
  if (code == FEASOR_OK) code = feasor_maxfs(&problem, &options, x, &result);
  if (code == FEASOR_OK) {
    printf("the rows must move by %.1f in all\n", feasor_get_number(details, "total_violation"));
  } else {
    fprintf(stderr, "%s\n", result.message);
  }
  feasor_free_record(details);
  feasor_free_record(named);
  feasor_free_record(model);
  return code;
}
