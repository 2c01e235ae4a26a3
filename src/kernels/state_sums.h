/* One pass over states for fluctuation, covariance and nonlinearity. */
#ifndef RC_STATE_SUMS_H
#define RC_STATE_SUMS_H

#include "kernels/vector.h"

typedef struct {
  vec total, previous_total, products;
  vec_mask saturated;
} row_sums;

INLINE void sum_neurons(row_sums *row, const rc_state_sums *sums, size_t i, vec x, vec before) {
  vec deviation = x - load(sums->origin + i);
  store(sums->deviation + i, load(sums->deviation + i) + deviation);
  store(sums->deviation_squared + i,
        mul_add(deviation, deviation, load(sums->deviation_squared + i)));
  row->total += x;
  row->previous_total += before;
  row->products = mul_add(x, before, row->products);
  row->saturated -= (vec)((vec_mask)x & INT64_MAX) > 0.5;
}

/* The per-neuron buffers of `sums` are padded with zeros. */
static void sum_states(rc_state_sums *shared, const double *previous, const double *states,
                       size_t rows, size_t size) {
  rc_state_sums sums = *shared;
  for (size_t t = 0; t < rows; t++, previous = states, states += size) {
    const double *before = previous ? previous : states;
    row_sums row = {0};
    size_t i = 0;
    for (; i + RC_WIDTH <= size; i += RC_WIDTH)
      sum_neurons(&row, &sums, i, load(states + i), load(before + i));
    if (i < size)
      sum_neurons(&row, &sums, i, load_some(states + i, size - i), load_some(before + i, size - i));
    sums.saturated +=
        (double)(row.saturated[0] + row.saturated[1] + row.saturated[2] + row.saturated[3]);
    if (!previous) continue;
    sums.self_products += add_lanes(row.products);
    sums.total_products += add_lanes(row.total) * add_lanes(row.previous_total);
  }
  *shared = sums;
}

#endif
