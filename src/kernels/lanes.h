/* Many sequences through one reservoir, one per vector lane: a link is read once for all of them,
 * and a sparse product needs no gather. */
#ifndef RC_LANES_H
#define RC_LANES_H

#include "kernels/activations.h"

enum { LANE_VECTORS = RC_LANES / WIDTH, LANE_BLOCK = 32 /* neurons whose sums stay in L1 */ };

static void lanes_product(const rc_network *net, const rc_link_rows *links, const double *state,
                          double *sum, size_t first, size_t last) {
  const uint32_t *source = links->source;
  const double *weight = links->weight;
  for (size_t i = first; i < last; i++) {
    vec total[LANE_VECTORS] = {{0}};
    for (size_t link = links->start[i], end = links->start[i + 1]; link < end; link++) {
      const double *from = state + (size_t)source[link] * RC_LANES;
      UNROLL for (size_t v = 0; v < LANE_VECTORS; v++) total[v] =
          mul_add(splat(weight[link]), load(from + v * WIDTH), total[v]);
    }
    vec bias = splat(net->bias[i]);
    UNROLL for (size_t v = 0; v < LANE_VECTORS; v++)
        store(sum + i * RC_LANES + v * WIDTH, total[v] + bias);
  }
}

static bool lanes_step(const rc_network *net, const rc_link_rows *links, const double *state,
                       double *next) {
  const double *leak = net->leak;
  vec_mask poison = {0};
  for (size_t first = 0; first < net->size; first += LANE_BLOCK) {
    size_t last = net->size - first < LANE_BLOCK ? net->size : first + LANE_BLOCK;
    lanes_product(net, links, state, next, first, last);
    double *block = next + first * RC_LANES;
    activate(&net->activation, block, block, (last - first) * RC_LANES);
    for (size_t i = first; i < last; i++) {
      UNROLL for (size_t v = 0; v < LANE_VECTORS; v++) {
        size_t at = i * RC_LANES + v * WIDTH;
        vec value = load(next + at);
        if (leak) store(next + at, value = leaky(splat(leak[i]), load(state + at), value));
        poison |= (vec_mask)(value * 0);
      }
    }
  }
  return !any_nan((vec)poison);
}

static size_t run_lanes(const rc_network *net, const rc_link_rows *links, const rc_track *tracks,
                        size_t count, const rc_schedule *schedule, double *work) {
  const size_t size = net->size, channels = net->channels;
  double *state = work, *next = work + (size + channels) * RC_LANES;
  /* Spare lanes repeat the first sequence, so they diverge only if it does. */
  const rc_track *lane[RC_LANES];
  for (size_t s = 0; s < RC_LANES; s++) lane[s] = &tracks[s < count ? s : 0];
  for (size_t i = 0; i < size; i++)
    for (size_t s = 0; s < RC_LANES; s++) state[i * RC_LANES + s] = lane[s]->state[i];

  rc_cursor cursor = rc_cursor_at(schedule);
  for (size_t step = schedule->begin; step < schedule->end; step++) {
    for (size_t c = 0; c < channels; c++)
      for (size_t s = 0; s < RC_LANES; s++)
        state[(size + c) * RC_LANES + s] = lane[s]->inputs[cursor.input_row * channels + c];
    if (!lanes_step(net, links, state, next)) return step + 1;
    double *done = next;
    next = state;
    state = done;
    if (!rc_cursor_advance(&cursor, schedule)) continue;
    for (size_t s = 0; s < count; s++) {
      double *out = tracks[s].out + (cursor.kept - 1) * size;
      for (size_t i = 0; i < size; i++) out[i] = state[i * RC_LANES + s];
    }
  }
  for (size_t s = 0; s < count; s++)
    for (size_t i = 0; i < size; i++) tracks[s].state[i] = state[i * RC_LANES + s];
  return 0;
}

#endif
