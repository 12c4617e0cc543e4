// Counts the points in a box around each point, in O(n^1.5): the work of sample entropy.
//
// A sweep along the first axis keeps the points in range there active. The other two axes are cut
// into about sqrt(n) strips. A table counts the cells that a box covers whole, and the strips that
// it cuts are scanned.
#include "kernels/buffer.hpp"
#include "kernels/kernels.hpp"

namespace latido::LATIDO_ISA {
namespace {

using Rank = std::int32_t;

Rank count_between(const Rank* values, Rank first, Rank stop, Rank low, Rank high) {
  Rank count = 0;
  const auto range = static_cast<std::uint32_t>(high - low);
  // vectorised
  for (Rank i = first; i < stop; ++i) count += static_cast<std::uint32_t>(values[i] - low) < range;
  return count;
}

class ActivePoints {
 public:
  explicit ActivePoints(Index size)
      : strip_(static_cast<Rank>(__builtin_sqrt(static_cast<double>(size))) + 1),
        columns_(size / strip_ + 2),
        z_at_(size),
        y_at_(size),
        before_(columns_ * columns_) {
    for (Index i = 0; i < size; ++i) z_at_[i] = y_at_[i] = kAbsent;
  }

  void set(Rank y, Rank z, bool active) {
    z_at_[y] = active ? z : kAbsent;
    y_at_[z] = active ? y : kAbsent;
    Rank* row = &before_[y / strip_ * columns_];
    const Rank change = active ? 1 : -1;
    // vectorised
    for (Index column = z / strip_ + 1, end = columns_; column < end; ++column)
      row[column] += change;
  }

  Rank count(Rank y_low, Rank y_high, Rank z_low, Rank z_high) const {
    const Rank row_low = (y_low + strip_ - 1) / strip_, row_high = y_high / strip_;
    const Rank column_low = (z_low + strip_ - 1) / strip_, column_high = z_high / strip_;
    if (row_low >= row_high) return count_between(z_at_.data(), y_low, y_high, z_low, z_high);
    if (column_low >= column_high) return count_between(y_at_.data(), z_low, z_high, y_low, y_high);

    const Rank y_first = row_low * strip_, y_stop = row_high * strip_;
    Rank total = count_between(z_at_.data(), y_low, y_first, z_low, z_high) +
                 count_between(z_at_.data(), y_stop, y_high, z_low, z_high) +
                 count_between(y_at_.data(), z_low, column_low * strip_, y_first, y_stop) +
                 count_between(y_at_.data(), column_high * strip_, z_high, y_first, y_stop);
    for (Index row = row_low; row < row_high; ++row) {
      total += before_[row * columns_ + column_high] - before_[row * columns_ + column_low];
    }
    return total;
  }

 private:
  static constexpr Rank kAbsent = -1;
  Rank strip_;
  Index columns_;
  Buffer<Rank> z_at_, y_at_;
  Buffer<Rank> before_;  // per strip of y: the active points in the strips of z before this one
};

}  // namespace

void count_in_boxes(Boxes boxes, std::int32_t* out) {
  const Index n = boxes.size;
  Buffer<Rank> by_x(n);
  for (Index i = 0; i < n; ++i) by_x[boxes.rank[i]] = static_cast<Rank>(i);
  ActivePoints active(n);
  const auto set = [&](Index x, bool on) {
    active.set(boxes.rank[n + by_x[x]], boxes.rank[2 * n + by_x[x]], on);
  };
  for (Index x = 0, first = 0, stop = 0; x < n; ++x) {
    const Index i = by_x[x];
    for (; stop < boxes.high[i]; ++stop) set(stop, true);
    for (; first < boxes.low[i]; ++first) set(first, false);
    out[i] = active.count(boxes.low[n + i], boxes.high[n + i], boxes.low[2 * n + i],
                          boxes.high[2 * n + i]);
  }
}

}  // namespace latido::LATIDO_ISA
