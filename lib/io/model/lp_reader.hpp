// CPLEX's LP format, by recursive descent:
//
//     file       = [objective] { heading items } "End"
//     objective  = ("Minimize" | "Maximize") ([name ":"] expression | several)
//     several    = "multi-objectives" { name ":" { attribute "=" constant } expression }
//     row        = [name ":"] [indicator] [constant sense] expression [sense constant]
//     indicator  = column "=" 0|1 ("->" | "<->")
//     expression = { sign ([number] column | number | "[" products "]" ["/" number]) }
//     bound      = [constant sense] column [sense constant] | column "free"
//     set        = [name ":"] ("S1" | "S2") "::" { column ":" number }
//
// Line breaks do not end an item. Tools do not keep their users from calling a variable `end` or
// `bin`, so a keyword is a name wherever a heading could not stand, or an operator follows it.
#pragma once

#include "lib/io/model/lp_lexer.hpp"
#include "lib/io/model/lp_words.hpp"
#include "lib/io/model/model_builder.hpp"

namespace feasor::detail {

class LpReader {
 public:
  explicit LpReader(LineReader& lines);
  MpsModel read();

 private:
  using Kind = LpToken::Kind;
  /// What an expression holds beside its terms, which go to the builder's entries.
  struct Expression {
    double constant = 0;
    bool has_columns = false;
    bool empty = true;
  };
  struct Range {
    std::optional<double> lower{}, upper{};
    /// Applies "value sense constant".
    void bound(double sense, double constant);
  };

  // lp_reader.cpp: the sections.
  std::optional<LpHeading> heading() const;
  bool at_heading() const;
  LpSection read_heading();
  void read_objectives();
  ObjectiveRank read_rank();
  void read_objective(std::string name);
  void read_rows();
  void read_bound();
  void read_list(LpSection section);
  bool is_listed_column() const;
  bool at_ordered_set() const;
  void read_ordered_set(std::string name, bool among_rows);
  void name_rows();
  void warn_of_hyphens();
  MpsModel finish();

  // lp_rows.cpp: expressions and rows.
  std::string read_label();
  double read_signs();
  double read_constant();
  double read_sense();
  std::size_t read_column();
  bool at_non_finite_number(bool after_sign) const;
  Expression read_expression(bool in_objective);
  void read_products(double sign, bool in_objective);
  bool only_constant_follows() const;
  Range read_relation();
  void read_row(std::string name);
  bool join_halves(std::size_t first_entry, const Range& range);

  [[noreturn]] void expected(std::string_view what) const;

  ModelBuilder builder_;
  MpsModel& model_ = builder_.model;
  LpLexer tokens_;
  bool heading_indented_ = false;  // How this section's heading is written.
  bool heading_capital_ = false;
  bool after_range_mark_ = false;
  std::size_t last_row_entry_ = 0;  // Where the entries of the last row begin.
  std::vector<std::size_t> row_lines_, binaries_;
  std::vector<Triplet> costs_;      // By objective and column.
  std::vector<char> stands_alone_;  // For each column: whether it does outside a hyphenated word.
};

}  // namespace feasor::detail
