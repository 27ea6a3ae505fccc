/* feasor's C interface. The C++ headers and the manual say what each solver guarantees.
 *
 * Begin every struct as `feasor_options options = {sizeof options};`. A field left zero or null has
 * its default. Later releases only append fields, and read no further than `struct_size`.
 * Arrays stay the caller's, and are not used after a call returns. */
#ifndef FEASOR_FEASOR_H
#define FEASOR_FEASOR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* What each solver returns. `feasor_result.message` gives the cause. */
enum {
  FEASOR_OK = 0,
  FEASOR_ERROR_INPUT = 1,
  FEASOR_ERROR_MEMORY = 2,
  FEASOR_ERROR_CALLBACK = 3, /* A function of yours returned an error. */
  FEASOR_ERROR_INTERNAL = 4
};

/* `feasor_result.status`. It is 0 after an error. */
enum {
  FEASOR_SOLVED = 1,
  FEASOR_OPTIMAL = 2,
  FEASOR_INFEASIBLE = 3,
  FEASOR_STALLED = 4,
  FEASOR_TIME_LIMIT = 5,
  FEASOR_ITERATION_LIMIT = 6,
  FEASOR_INTERRUPTED = 7,
  FEASOR_NOT_FINITE = 8
};

/* `feasor_constraint.set`, with the fields that each reads. */
enum {
  FEASOR_SET_BOX = 1,        /* lower, upper */
  FEASOR_SET_HALFSPACE = 2,  /* vector·y ≤ scalar */
  FEASOR_SET_HYPERPLANE = 3, /* vector·y = scalar */
  FEASOR_SET_BALL = 4,       /* ‖y − vector‖ₚ ≤ scalar */
  FEASOR_SET_CONE = 5,       /* y = (z, r) with ‖z‖ₚ ≤ r */
  FEASOR_SET_PSD = 6,
  FEASOR_SET_SIMPLEX = 7,     /* y ≥ 0 and Σy = scalar, by default 1 */
  FEASOR_SET_SPHERE = 8,      /* ‖y − vector‖₂ = scalar */
  FEASOR_SET_SPARSE = 9,      /* at most scalar nonzeros; lower, upper */
  FEASOR_SET_OWN_CONVEX = 10, /* project, user */
  FEASOR_SET_OWN = 11,
  FEASOR_SET_ROTATED_CONE = 12,     /* y = (z, u, v) with ‖z‖² ≤ 2uv */
  FEASOR_SET_EXPONENTIAL_CONE = 13, /* y = (a, b, c) with b·exp(a/b) ≤ c */
  FEASOR_SET_POWER_CONE = 14, /* y = (z, u, v) with ‖z‖ ≤ uᵅ·v¹⁻ᵅ, where α is scalar */
  FEASOR_SET_PSD_WITH_FLOOR = 15, /* No eigenvalue is below scalar. */
  FEASOR_SET_INCREASING = 16,
  FEASOR_SET_DECREASING = 17,
  FEASOR_SET_FEW_ABOVE = 18, /* At most scalar entries exceed upper. */
  FEASOR_SET_QUADRATIC = 19, /* For feasible alone: ½xᵀ·matrix·x + vector·x + scalar ≤ 0 */
  FEASOR_SET_QUADRATIC_EQUATION = 20 /* The same, = 0 */
};

/* `feasor_project_batch_problem.shared` is a sum of these. */
enum {
  FEASOR_SHARED_A = 1,
  FEASOR_SHARED_POINTS = 2,
  FEASOR_SHARED_ROW_LOWER = 4,
  FEASOR_SHARED_ROW_UPPER = 8,
  FEASOR_SHARED_LOWER = 16,
  FEASOR_SHARED_UPPER = 32,
  FEASOR_SHARED_WEIGHTS = 64
};

/* `feasor_composite_problem.outer` */
enum { FEASOR_OUTER_SQUARES = 0, FEASOR_OUTER_L1 = 1, FEASOR_OUTER_HUBER = 2 };

/* `feasor_convex.kind`, with the fields that each reads. */
enum {
  FEASOR_CONVEX_OWN = 1, /* value, prox, user */
  FEASOR_CONVEX_HALF_SQUARED_NORM = 2,
  FEASOR_CONVEX_L1 = 3,                    /* weights, by default 1 */
  FEASOR_CONVEX_HUBER = 4,                 /* threshold */
  FEASOR_CONVEX_DISTANCE = 5,              /* set */
  FEASOR_CONVEX_HALF_SQUARED_DISTANCE = 6, /* set */
  FEASOR_CONVEX_INDICATOR = 7              /* set */
};

/* `feasor_result.placements` */
enum {
  FEASOR_NODE_ANCHOR = 1,
  FEASOR_NODE_DETERMINED = 2,
  FEASOR_NODE_CUT_OFF = 3,
  FEASOR_NODE_TOO_FEW_ANCHORS = 4,
  FEASOR_NODE_TOO_FEW_RANGES = 5,
  FEASOR_NODE_MISFIT = 6,
  FEASOR_NODE_AMBIGUOUS = 7,
  FEASOR_NODE_RELATIVE = 8
};

/* The state after one iteration. It and its arrays are valid during the watcher's call alone. */
typedef struct feasor_progress {
  size_t struct_size;
  int64_t iteration;
  double seconds;
  const char* stage; /* For display. */
  double objective;
  double violation;
  double merit; /* What the stage drives down, such as minimize's criticality. */
  int64_t size; /* Of x. It is 0 for localize. */
  const double* x;
} feasor_progress;

/* Each callback returns 0 to go on. Anything else ends the solve with FEASOR_ERROR_CALLBACK, or,
 * from `feasor_watcher` and `feasor_stopper`, with the best point and FEASOR_INTERRUPTED. A
 * projection may be called from several threads at once; the others run on the caller's thread. */
typedef int (*feasor_function)(void* user, const double* x, double* out);
typedef int (*feasor_smooth)(void* user, const double* x, double* value, double* gradient);
typedef int (*feasor_projection)(void* user, int64_t size, double* point);
typedef int (*feasor_watcher)(void* user, const feasor_progress* progress);
typedef int (*feasor_stopper)(void* user);
typedef int (*feasor_evaluator)(void* user, int64_t size, const double* y, double* value);
/* Replaces y with the z that minimizes value(z) + ‖z − y‖²/(2·step). */
typedef int (*feasor_prox)(void* user, int64_t size, double* y, double step);
typedef int (*feasor_comparer)(void* user, int64_t size, const double* first, const double* second,
                               double* value);
typedef int (*feasor_core_step)(void* user, int64_t size, const double* x, const double* gradient,
                                double step, double* y);
/* Replaces each value with its sum over all processes. */
typedef int (*feasor_summer)(void* team, int64_t size, double* values);

/* Values by name: a family's options, all of a result, or what a file holds. Its functions are at
 * the end of this header. */
typedef struct feasor_record feasor_record;

/* CSR, or dense by rows if `offsets` is null. */
typedef struct feasor_matrix {
  size_t struct_size;
  int64_t rows;
  int64_t cols;
  const double* values;
  const void* offsets;
  const void* indices;
  int64_t index_bytes; /* Of an offset or index: 4, the default, or 8. */
  int64_t base;        /* Offsets and indices count from 0 or 1. */
  int64_t by_columns;  /* If not 0: CSC, or dense by columns. */
  /* With these two it is known by its products alone. That suits a constraint, the `a` of minimize,
   * and the pattern of composite, whose `jacobian` is then told of each x with a null `out`. */
  feasor_function multiply;
  feasor_function multiply_transposed;
  void* user;
} feasor_matrix;

/* y = matrix·x lies in the set. Without a matrix, x does. */
typedef struct feasor_constraint {
  size_t struct_size;
  const feasor_matrix* matrix;
  int64_t set;
  double scalar;
  double p; /* By default 2. */
  const double* vector;
  const double* lower;
  const double* upper;
  feasor_projection project;
  void* user;
  /* If not 0, each run of this many entries of y lies in the set, whose arrays are as long. */
  int64_t member_size;
  /* For a quadratic: its x has only the `member_size` variables listed here, counted from `base`.
   */
  const int32_t* indices;
  int64_t base;
} feasor_constraint;

/* A function from x to `pattern->rows` values. `jacobian` is called for the x last given to
 * `function`, and writes its entries in the order of the pattern, whose own values are not read. */
typedef struct feasor_map {
  size_t struct_size;
  const feasor_matrix* pattern;
  feasor_function function;
  feasor_function jacobian;
  void* user;
} feasor_map;

/* A closed convex function. Its set must be convex, and have no matrix. */
typedef struct feasor_convex {
  size_t struct_size;
  int64_t kind;
  double threshold;
  const double* weights;
  const feasor_constraint* set;
  feasor_evaluator value;
  feasor_prox prox;
  void* user;
} feasor_convex;

/* The positive definite diag(diagonal) + matrix, or diag(diagonal) + factorᵀ·factor. `update`, if
 * given, is told of each iterate with a null `out`, and may then rewrite the values of all three.
 */
typedef struct feasor_metric {
  size_t struct_size;
  const double* diagonal;
  const feasor_matrix* matrix; /* Symmetric, with both triangles. */
  const feasor_matrix* factor;
  feasor_function update;
  void* user;
} feasor_metric;

/* A Bregman core K, with the penalty g that it handles: the entropy on a simplex, or your own. */
typedef struct feasor_core {
  size_t struct_size;
  double entropy_total; /* If not 0, K = Σ xⱼ·log xⱼ on Σx = this, and the rest is unused. */
  feasor_projection enter;     /* Moves x into the interior of K's domain. */
  feasor_evaluator penalty;    /* By default 0. */
  feasor_comparer distance;    /* D(y, x) */
  feasor_core_step solve;      /* The y that minimizes gradient·y + g(y) + D(y, x)/step. */
  feasor_comparer criticality; /* Of x and the gradient: zero just where x is critical. */
  void* user;
} feasor_core;

/* row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper. Null bounds are infinite. */
typedef struct feasor_maxfs_problem {
  size_t struct_size;
  const feasor_matrix* a;
  const double* row_lower;
  const double* row_upper;
  const double* lower;
  const double* upper;
  const double* weights;       /* Infinity makes a row hard. */
  int64_t sparsity;            /* The most nonzeros of x. */
  const double* bound_weights; /* The cost of dropping each variable's bounds. */
  const int32_t* integer;      /* For each variable: not 0 if it is a whole number. */
  /* From feasor_read_model, in place of `a` and the bounds. Its integers are relaxed unless its
   * "integer" is passed on. */
  const feasor_record* model;
  /* Boxes with a matrix each. Row i also holds if row i of one of them does. */
  int64_t alternative_count;
  const feasor_constraint* alternatives;
  /* Sets without a matrix: further rows, and one in which x must lie in place of the bounds. */
  int64_t set_count;
  const feasor_constraint* sets;
  const feasor_constraint* domain;
  int64_t variables; /* By default the columns of `a`. */
  /* If not 0, the model's indicators, semicontinuous columns and ordered sets hold. The last two
   * are further rows, its "further_row_names", for which arrays of rows need entries too. */
  int64_t logic;
  /* Convex sets, each one further row after those. A model's quadratic rows always count. */
  int64_t constraint_count;
  const feasor_constraint* constraints;
  /* Patterns, such as "truck_*_{}_*": the rows or bounds that match one count as one. */
  int64_t group_count;
  const char* const* groups;
} feasor_maxfs_problem;

typedef struct feasor_conflict_problem {
  size_t struct_size;
  const feasor_matrix* a;
  const double* row_lower;
  const double* row_upper;
  const double* lower;
  const double* upper;
  const int32_t* integer;
  const int32_t* hard;        /* For each row: not 0 if you trust it. */
  const feasor_record* model; /* This and the rest are as for maxfs. */
  int64_t logic;
  int64_t constraint_count;
  const feasor_constraint* constraints;
  int64_t group_count;
  const char* const* groups;
} feasor_conflict_problem;

typedef struct feasor_project_problem {
  size_t struct_size;
  int64_t variables; /* By default the columns of `a`. */
  const feasor_matrix* a;
  const double* row_lower;
  const double* row_upper;
  const double* lower;
  const double* upper;
  int64_t constraint_count;
  const feasor_constraint* constraints;
  const double* point;
  const double* weights;           /* Of the squared moves. */
  const double* start_multipliers; /* An earlier result's. A projector ignores them. */
  /* For each variable: not 0 if it is a whole number. The weights are then those of the moves. */
  const int32_t* integer;
} feasor_project_problem;

/* New data for a projector. A null part stays as it is. */
typedef struct feasor_project_update {
  size_t struct_size;
  const double* row_lower;
  const double* row_upper;
  const double* lower;
  const double* upper;
  const double* weights;
  const double* values; /* Those of `a`, on the same pattern. */
} feasor_project_update;

/* `count` dense problems of one shape. Each part has one problem's entries after another's, unless
 * it is shared. */
typedef struct feasor_project_batch_problem {
  size_t struct_size;
  int64_t count;
  int64_t rows;
  int64_t cols;
  int64_t by_columns; /* If not 0, each matrix is stored by columns. */
  int64_t shared;
  const double* a;
  const double* points;
  const double* row_lower;
  const double* row_upper;
  const double* lower;
  const double* upper;
  const double* weights;
} feasor_project_batch_problem;

typedef struct feasor_feasible_problem {
  size_t struct_size;
  int64_t variables; /* By default the columns of `a`. */
  const feasor_matrix* a;
  const double* row_lower;
  const double* row_upper;
  const double* lower;
  const double* upper;
  int64_t constraint_count;
  const feasor_constraint* constraints;
  const feasor_map* inequalities;
  /* Bounds on its values, by default −∞ and 0. Equal ones give equations. */
  const double* function_lower;
  const double* function_upper;
} feasor_feasible_problem;

/* Minimizes outer(map(x)). */
typedef struct feasor_composite_problem {
  size_t struct_size;
  const feasor_map* map;
  int64_t outer;
  double threshold;            /* Huber's. */
  const feasor_convex* convex; /* In place of those two. It must be finite everywhere. */
} feasor_composite_problem;

/* Minimizes ½‖a·x − b‖², or `smooth`, plus Σ l1ⱼ·|xⱼ| within the bounds. */
typedef struct feasor_minimize_problem {
  size_t struct_size;
  int64_t variables; /* By default the columns of `a`. */
  const feasor_matrix* a;
  const double* b;
  feasor_smooth smooth;
  void* user;
  const double* l1;
  const double* lower;
  const double* upper;
  const feasor_matrix* constraints; /* row_lower ≤ constraints·x ≤ row_upper */
  const double* row_lower;
  const double* row_upper;
  const feasor_convex* penalty; /* In place of `l1` and the bounds. */
  const feasor_metric* metric;
  const feasor_core* core; /* In place of a penalty and a metric. */
} feasor_minimize_problem;

typedef struct feasor_localize_problem {
  size_t struct_size;
  int64_t dimension; /* 2, the default, or 3. */
  int64_t nodes;
  int64_t base; /* Nodes count from 0 or 1. */
  int64_t range_count;
  const int32_t* from;
  const int32_t* to;
  const double* distances;
  const double* sigmas;
  int64_t anchor_count;
  const int32_t* anchors;
  const double* anchor_positions; /* `dimension` numbers for each anchor. */
  double radio_range;
  int64_t relative_noise; /* If not 0, errors grow with the range. */
  int64_t robust;         /* If not 0, outliers are tolerated. */
  /* As `anchor_positions`, in which NaN marks a coordinate that is to be found. */
  const double* anchor_sigmas;
  /* Bounds on the distances between pairs of nodes. */
  int64_t interval_count;
  const int32_t* interval_from;
  const int32_t* interval_to;
  const double* interval_lower;
  const double* interval_upper;
  const double* interval_sigmas;
  const double* lower; /* Where the sensors lie: `dimension` numbers each. */
  const double* upper;
  /* From feasor_read_network, in place of the nodes, ranges, intervals and anchors. */
  const feasor_record* network;
} feasor_localize_problem;

typedef struct feasor_options {
  size_t struct_size;
  /* As the command's --method. For composite: auto, exact, line_search, inexact, inexact_gradient
   * or one_newton_step. */
  const char* method;
  double tolerance;
  double time_limit; /* Seconds. */
  int64_t max_iterations;
  int64_t threads;
  int64_t seed;
  int64_t starts;
  const double* start;
  feasor_watcher callback;
  void* user;
  /* Asked at most once a millisecond, also amid a long iteration. */
  feasor_stopper should_stop;
  /* For project, on rows and bounds alone: out ≈ (a·W⁻¹·aᵀ)⁻¹·x, where W has the weights. */
  feasor_function preconditioner;
  /* From feasor_default_options, for any option of the family. A field above that is set wins. */
  const feasor_record* named;
  /* For maxfs, project, feasible and minimize on rows that are spread over processes, each of which
   * passes its own. <feasor/mpi.h> sets these from an MPI_Comm. */
  feasor_summer sum;
  void* team;
  int64_t rank;
  int64_t ranks;
} feasor_options;

typedef struct feasor_result {
  size_t struct_size;
  int64_t status;
  int64_t iterations;
  int64_t threads;
  double seconds;
  /* maxfs: the violated weight. project: the distance. feasible: the violation. localize: the
   * residual. conflict: how many there are. */
  double objective;
  double lower_bound; /* On `objective`, from maxfs and project. */
  double violation;   /* From project, relative, and from feasible, absolute. */
  int64_t satisfied;  /* maxfs: the rows that hold. A batch: the problems solved. */
  char message[512];

  /* Point these at your own arrays to have them filled. */
  double* excess;      /* maxfs: for each row, 0 if it holds. */
  double* multipliers; /* project, or an infeasible feasible: one for each row of `a`, of */
  double* contacts;    /* each constraint, and of x. minimize: one for each constraint. */
  int32_t* placements; /* localize: for each node. */
  double* residuals;
  double* standard_errors;

  /* From maxfs: the size of x up to which its proof is rigorous, and the number of satisfied rows
   * that cannot all hold exactly. */
  double proof_radius;
  int64_t borderline;
  int64_t exact; /* From project: not 0 if x is right to about 1e-10, or to rounding. */
  /* Point this at a pointer to receive a new record of a solve's whole result, with its "summary".
   * A projector and a batch give none, and an error leaves the pointer as it is. */
  feasor_record** details;
} feasor_result;

/* `options` may be null. x receives the point, and may be `options->start`. For localize it has
 * `dimension` numbers for each node. After an error no array is changed. */
int feasor_maxfs(const feasor_maxfs_problem* problem, const feasor_options* options, double* x,
                 feasor_result* result);
int feasor_project(const feasor_project_problem* problem, const feasor_options* options, double* x,
                   feasor_result* result);
int feasor_feasible(const feasor_feasible_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result);
int feasor_composite(const feasor_composite_problem* problem, const feasor_options* options,
                     double* x, feasor_result* result);
int feasor_minimize(const feasor_minimize_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result);
int feasor_localize(const feasor_localize_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result);
/* Ye and Pong's sGP_ls alone, for one ε. `tolerance` is that of its steps. */
int feasor_sgp(const feasor_maxfs_problem* problem, const feasor_options* options, double* x,
               feasor_result* result);
/* Compares a Jacobian at x with central differences. `objective` is the largest relative error, and
 * the details have its "row", "col", "given" and "estimated". */
int feasor_check_jacobian(const feasor_map* map, const double* x, feasor_result* result);
/* Its x may be null. The details have the list "conflicts". */
int feasor_conflict(const feasor_conflict_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result);
/* Why maxfs has dropped a row, or a variable's bound, at x. The details are those of a conflict,
 * and the status is FEASOR_INFEASIBLE, or FEASOR_STALLED if none is found. */
int feasor_explain(const feasor_maxfs_problem* problem, const feasor_options* options,
                   const double* x, int64_t index, int64_t is_bound, feasor_result* result);

/* Projects many points onto a set that may drift, each from the last answer. It copies the problem
 * and the options, and is for one thread at a time. After an error it is as it was. x may be the
 * point. On plain rows and bounds, a warm update or projection allocates nothing. */
typedef struct feasor_projector feasor_projector;
int feasor_projector_create(const feasor_project_problem* problem, const feasor_options* options,
                            feasor_projector** projector, feasor_result* result);
int feasor_projector_update(feasor_projector* projector, const feasor_project_update* changes,
                            feasor_result* result);
int feasor_projector_project(feasor_projector* projector, const double* point, double* x,
                             feasor_result* result);
/* Both take null. The first forgets the last answer. */
void feasor_projector_reset(feasor_projector* projector);
void feasor_projector_destroy(feasor_projector* projector);

/* x, which may be the points, and `result->multipliers` have one problem after another. The
 * result's status is the first that is not FEASOR_SOLVED, if any. An error in one problem leaves
 * the answers of some others written. */
int feasor_project_batch(const feasor_project_batch_problem* problem, const feasor_options* options,
                         double* x, int32_t* statuses, feasor_result* result);

/* Each of these gives a new record, or null after an error. `family` is the name of a solver or a
 * generator, without "feasor_". */
int feasor_default_options(const char* family, feasor_record** options, feasor_result* result);
int feasor_read_model(const char* path, feasor_record** model, feasor_result* result);
int feasor_read_matrix(const char* path, feasor_record** matrix, feasor_result* result);
int feasor_read_vector(const char* path, feasor_record** vector, feasor_result* result);
/* `anchors` may be null, if `dimension` is not 0. */
int feasor_read_network(const char* ranges, const char* anchors, int64_t dimension, int64_t track,
                        feasor_record** network, feasor_result* result);
/* Random problems, from a recipe that feasor_default_options gave, or null. The first is a model
 * with "planted", "planted_rows", "sparsity" and, for unions, an "alternative" matrix and its
 * "alternative_upper". The second is a network with its "truth" and "radio_range". */
int feasor_generate_maxfs(const feasor_record* recipe, feasor_record** model,
                          feasor_result* result);
int feasor_generate_network(const feasor_record* recipe, feasor_record** network,
                            feasor_result* result);
/* A model of your arrays. Either list of names may be null. */
int feasor_make_model(const feasor_conflict_problem* problem, const char* const* row_names,
                      const char* const* column_names, feasor_record** model,
                      feasor_result* result);
/* A model of the conflicts in the details of feasor_conflict. */
int feasor_conflict_model(const feasor_record* model, const feasor_record* details,
                          feasor_record** conflicts, feasor_result* result);
/* The model without the bounds that the details of feasor_maxfs drop, or, with `relax`, with them
 * moved. */
int feasor_repair_model(const feasor_record* model, const feasor_record* details, int64_t relax,
                        feasor_record** repaired, feasor_result* result);
/* It takes null. */
void feasor_free_record(feasor_record* record);

/* LP if the name ends in .lp or .lp.gz, and otherwise MPS. The message is its first warning. */
int feasor_write_model(const char* path, const feasor_record* model, feasor_result* result);
int feasor_write_matrix(const char* path, const feasor_matrix* matrix, feasor_result* result);
int feasor_write_vector(const char* path, int64_t size, const double* values,
                        feasor_result* result);

/* Set an option. Here 0 is a value like any other, and a truth value is 0 or 1. */
int feasor_set_number(feasor_record* options, const char* name, double value,
                      feasor_result* result);
int feasor_set_text(feasor_record* options, const char* name, const char* value,
                    feasor_result* result);

/* A field is a list of numbers, of texts or of records, and a single value is a list of one. What
 * these return lasts until the record is set or freed. Each gives null for a field that is not
 * there, is of another kind or has no entry k. */
const char* feasor_field_name(const feasor_record* record, int64_t k);
const char* feasor_field_help(const feasor_record* record, const char* name);
int64_t feasor_get_size(const feasor_record* record, const char* name);  /* Or −1. */
double feasor_get_number(const feasor_record* record, const char* name); /* The first, or NaN. */
const double* feasor_get_numbers(const feasor_record* record, const char* name);
const int32_t* feasor_get_flags(const feasor_record* record, const char* name);
const int64_t* feasor_get_indices(const feasor_record* record, const char* name); /* From 0. */
const char* feasor_get_text(const feasor_record* record, const char* name, int64_t k);
const feasor_record* feasor_get_item(const feasor_record* record, const char* name, int64_t k);

const char* feasor_status_name(int64_t status);
const char* feasor_version(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
