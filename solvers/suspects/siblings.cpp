#include "solvers/suspects/siblings.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include "lib/optimize/ordering.hpp"
#include "lib/report/families.hpp"
#include "solvers/diagnosis/conflict_pool.hpp"

namespace feasor::detail::suspects {
namespace {

using diagnosis::mix_hash;

// Among up to this many columns of one family in a row, each place is a part of its own, as for
// this week's stock and last week's.
constexpr std::size_t most_places = 4;
// Rows of at least this length have one shape.
constexpr std::size_t longest_shape = 6;
// A circle needs this many others.
constexpr std::size_t least_siblings = 2;
// Values within this factor are alike. A number is usual if this share of its circle is like it.
constexpr double alike_factor = 1.25;
constexpr double usual_share = 0.2;
constexpr double rule_share = 0.9;  // With this share, it is the rule.
// In logarithms: a wrong sign or a wrong zero, the floor under a spread, and the least distance
// that counts.
constexpr double sign_distance = std::numbers::ln10;
constexpr double spread_floor = 0.25;
constexpr double least_distance = std::numbers::ln2;
// The spread is that between the quantiles at this share from either end, halved.
constexpr double spread_tail = 0.1;
constexpr double least_oddness = 1.5;
// The oddness is multiplied by these if another circle finds the number usual, and if a slip
// explains it.
constexpr double usual_elsewhere = 0.5;
constexpr double slip_bonus = 1.5;

std::uint64_t hash_of_text(std::string_view text) {
  std::uint64_t hash = 0;
  for (const char letter : text) hash = mix_hash(hash, static_cast<unsigned char>(letter));
  return hash;
}

double log_distance(double a, double b) {
  if (a == b) return 0;
  if (a == 0 || b == 0) return sign_distance;
  return std::abs(std::log(std::abs(a)) - std::log(std::abs(b))) +
         ((a > 0) == (b > 0) ? 0 : sign_distance);
}

// A sorted circle without one copy of the value.
class Others {
 public:
  Others(std::span<const double> circle, double value)
      : circle_(circle),
        own_(static_cast<std::size_t>(std::ranges::lower_bound(circle, value) - circle.begin())) {}

  std::size_t size() const { return circle_.size() - 1; }
  double quantile(double share) const {
    const auto k = static_cast<std::size_t>(std::lround(share * static_cast<double>(size() - 1)));
    return circle_[k < own_ ? k : k + 1];
  }
  double share_like(double value) const {
    const double low = std::min(value / alike_factor, value * alike_factor);
    const double high = std::max(value / alike_factor, value * alike_factor);
    const auto alike =
        std::ranges::upper_bound(circle_, high) - std::ranges::lower_bound(circle_, low);
    return static_cast<double>(alike - 1) / static_cast<double>(size());
  }

 private:
  std::span<const double> circle_;
  std::size_t own_;
};

// The value with the median's sign and the nearest power of ten, if that lies among the others.
std::optional<double> without_slip(double value, const Others& others) {
  const double median = others.quantile(0.5);
  if (value == 0 || median == 0) return std::nullopt;
  const double power = std::round(std::log10(std::abs(median)) - std::log10(std::abs(value)));
  const double product = std::copysign(value * std::pow(10.0, power), median);
  // The digits stay as they were typed.
  const double mended = std::strtod(fmt::format("{:.14e}", product).c_str(), nullptr);
  const double nearest = std::clamp(mended, others.quantile(0), others.quantile(1));
  if (log_distance(mended, nearest) > std::log(alike_factor) / 2) return std::nullopt;
  return mended;
}

}  // namespace

// Calls `visit(number, role)`. The items are the rows of the matrix, and then the columns.
template <class Visit>
void Siblings::for_each_number(std::size_t item, Visit visit) const {
  const linear::Polyhedron& polyhedron = model_.polyhedron;
  const bool is_row = item < polyhedron.rows();
  const std::size_t index = is_row ? item : item - polyhedron.rows();
  const Bounds& limits = is_row ? sides_ : polyhedron.bounds;
  const std::uint64_t family = members_[item].family;
  const bool is_fixed = limits.lower[index] == limits.upper[index];
  for (const Side side : {Side::lower, Side::upper, Side::both}) {
    Suspect number{.side = side,
                   .value = side == Side::upper ? limits.upper[index] : limits.lower[index]};
    (is_row ? number.row : number.col) = index;
    if (is_fixed == (side == Side::both) && std::isfinite(number.value))
      visit(number, mix_hash(family, static_cast<std::uint64_t>(side)));
  }
  if (!is_row) return;
  const auto family_of = [&](std::size_t j) { return members_[polyhedron.rows() + j].family; };
  std::map<std::uint64_t, std::pair<std::size_t, std::size_t>> counts;  // In all, and so far.
  polyhedron.a.for_each_in_row(
      index, [&](std::size_t j, double /*value*/) { ++counts[family_of(j)].first; });
  polyhedron.a.for_each_in_row(index, [&](std::size_t j, double value) {
    auto& [all, before] = counts[family_of(j)];
    const std::size_t place = all <= most_places ? all - before++ : 0;
    visit(Suspect{.row = index, .col = j, .value = value},
          mix_hash(mix_hash(family, family_of(j)), place));
  });
}

Siblings::Siblings(const ModelCopy& model, std::span<const std::size_t> rows,
                   std::span<const std::size_t> columns)
    : model_(model), sides_(model.polyhedron.row_bounds), asked_(rows.begin(), rows.end()) {
  const linear::Polyhedron& polyhedron = model.polyhedron;
  const auto take_sides = [&](const auto& special_rows) {
    for (const auto& own : special_rows) {
      sides_.lower[own.row] = own.lower;
      sides_.upper[own.row] = own.upper;
    }
  };
  take_sides(model.logic.indicators);
  take_sides(model.quadratic_rows);

  // Names that all have one stem, such as R1 and R2, say nothing.
  const auto add_members = [&](const summary::Labels& labels, const Csr& lines,
                               const Bounds& limits, std::uint64_t kind) {
    std::set<std::uint64_t> stems;
    for (std::size_t k = 0; k < lines.rows(); ++k) {
      const std::string name = labels[k];
      const summary::NameParts parts(name);
      Member& member = members_.emplace_back(Member{mix_hash(hash_of_text(parts.stem), kind)});
      stems.insert(member.family);
      for (std::size_t place = 0; place < parts.indices.size() && parts.indices.size() > 1; ++place)
        member.indices.push_back(mix_hash(hash_of_text(parts.indices[place]), place));
    }
    for (std::size_t k = 0; k < lines.rows() && stems.size() == 1; ++k) {
      const auto sides = static_cast<std::uint64_t>(std::isfinite(limits.lower[k])) +
                         2 * static_cast<std::uint64_t>(std::isfinite(limits.upper[k])) +
                         4 * static_cast<std::uint64_t>(limits.lower[k] == limits.upper[k]);
      members_[members_.size() - lines.rows() + k].family =
          mix_hash(mix_hash(kind, sides), std::min(lines.row(k).size(), longest_shape));
    }
  };
  add_members(model.row_labels, polyhedron.a, sides_, 0);
  add_members(model.column_labels, polyhedron.a.transposed(), polyhedron.bounds, 1);

  std::erase_if(asked_, [&](std::size_t i) { return i >= polyhedron.rows(); });
  for (const std::size_t j : columns) asked_.push_back(polyhedron.rows() + j);
  std::set<std::uint64_t> families;
  for (const std::size_t item : asked_) families.insert(members_[item].family);
  for (std::size_t item = 0; item < members_.size(); ++item) {
    if (!families.contains(members_[item].family)) continue;
    for_each_number(item, [&](const Suspect& number, std::uint64_t role) {
      circles_[role].push_back(number.value);
      for (const std::uint64_t index : members_[item].indices)
        circles_[mix_hash(role, index)].push_back(number.value);
    });
  }
  for (auto& [key, circle] : circles_) std::ranges::sort(circle);
}

std::optional<Siblings::Oddity> Siblings::judge(Suspect number, std::uint64_t role,
                                                const Member& owner) const {
  std::vector keys{role};
  for (const std::uint64_t index : owner.indices) keys.push_back(mix_hash(role, index));
  Oddity best{number, 0, role};
  bool is_usual_somewhere = false;
  for (const std::uint64_t key : keys) {
    const Others others(circles_.at(key), number.value);
    if (others.size() < least_siblings) continue;
    const bool is_usual = others.share_like(number.value) > usual_share;
    is_usual_somewhere = is_usual_somewhere || is_usual;
    best.is_rule_somewhere = best.is_rule_somewhere || others.share_like(number.value) > rule_share;
    const double median = others.quantile(0.5);
    const double distance = log_distance(number.value, median);
    if (is_usual || distance < least_distance) continue;
    const double spread =
        log_distance(others.quantile(spread_tail), others.quantile(1 - spread_tail)) / 2;
    const auto size = static_cast<double>(others.size());
    const std::optional<double> mended = without_slip(number.value, others);
    const double oddness =
        distance / (spread_floor + spread) * size / (size + 1) * (mended ? slip_bonus : 1);
    if (oddness <= best.oddness) continue;
    best.oddness = oddness;
    best.suspect.median = median;
    best.suspect.typical = mended.value_or(median);
  }
  if (is_usual_somewhere) best.oddness *= usual_elsewhere;
  if (best.oddness < least_oddness) return std::nullopt;
  return best;
}

std::vector<Siblings::Oddity> Siblings::oddities() const {
  std::vector<Oddity> found;
  for (const std::size_t item : asked_) {
    for_each_number(item, [&](const Suspect& number, std::uint64_t role) {
      if (const std::optional<Oddity> oddity = judge(number, role, members_[item]))
        found.push_back(*oddity);
    });
  }
  sort_falling(found, &Oddity::oddness);
  return found;
}

std::vector<Suspect> Siblings::copies_of(const Oddity& oddity) const {
  const Suspect& own = oddity.suspect;
  const std::size_t owner = own.row.value_or(model_.polyhedron.rows() + own.col.value_or(0));
  std::vector<Suspect> copies;
  for (std::size_t item = 0; item < members_.size(); ++item) {
    if (members_[item].family != members_[owner].family) continue;
    for_each_number(item, [&](const Suspect& number, std::uint64_t role) {
      if (role == oddity.role && number.value == own.value &&
          (number.row != own.row || number.col != own.col))
        copies.push_back(number);
    });
  }
  return copies;
}

}  // namespace feasor::detail::suspects
