/* Lays a network out for the kernels. */
#include "core/reservoir.h"

#include <stdlib.h>
#include <string.h>

/* A sparse link costs about five times a dense entry. */
static bool suits_dense(rc_matrix w) {
  return w.rows <= RC_TINY_SIZE || rc_matrix_links(w) > w.rows * w.rows / 5;
}

static size_t vector_width(size_t size) {
  return size > RC_TINY_SIZE ? rc_kernel->width : RC_WIDTH;
}

static void lay_out_dense(rc_network *net, const rc_array *w) {
  size_t n = net->size, width = vector_width(n), vectors = net->padded / width;
  net->panel_rows = width * rc_divide_up(vectors, rc_divide_up(vectors, RC_PANEL_VECTORS));
  double *panels = rc_aligned(rc_keep, rc_times(net->padded, net->padded));
  for (size_t row = 0; row < n; row += net->panel_rows)
    rc_transpose(w->data + row * n, rc_min(net->panel_rows, n - row), n, n, panels + row * n,
                 rc_min(net->panel_rows, net->padded - row), 1);
  net->panels = panels;
}

static size_t degree_of(const rc_sparse *w, size_t row) {
  return row < w->rows ? w->start[row + 1] - w->start[row] : 0;
}

static int compare_keys(const void *left, const void *right) {
  uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
  return (a > b) - (a < b);
}

/* Rows of like degree share a slice, which saves padding. NULL if all degrees are equal. */
static uint32_t *order_by_degree(const rc_sparse *w, size_t padded) {
  size_t alike = 1;
  while (alike < w->rows && degree_of(w, alike) == degree_of(w, 0)) alike++;
  if (alike == w->rows) return NULL;
  uint32_t *target = rc_keep(padded, sizeof *target);
  for (size_t first = 0; first < padded; first += RC_WINDOW) {
    uint64_t keys[RC_WINDOW];
    size_t count = rc_min(RC_WINDOW, padded - first);
    for (size_t i = 0; i < count; i++) keys[i] = degree_of(w, first + i) << 32 | (first + i);
    qsort(keys, count, sizeof *keys, compare_keys);
    for (size_t i = 0; i < count; i++) target[first + i] = (uint32_t)keys[i];
  }
  return target;
}

static void lay_out_sparse(rc_network *net, const rc_sparse *w) {
  const uint32_t *target = net->slice_target = order_by_degree(w, net->padded);
  size_t slices = net->padded / RC_WIDTH, *start = rc_keep(slices + 1, sizeof *start);
  start[0] = 0;
  for (size_t s = 0; s < slices; s++) {
    size_t widest = degree_of(w, target ? target[(s + 1) * RC_WIDTH - 1] : 0);
    start[s + 1] = start[s] + widest * RC_WIDTH;
  }
  double *weight = rc_aligned(rc_keep, start[slices]);
  uint32_t *source = rc_keep(start[slices], sizeof *source);
  memset(source, 0, start[slices] * sizeof *source);
  for (size_t place = 0; place < net->padded; place++) {
    size_t row = target ? target[place] : place, at = start[place / RC_WIDTH] + place % RC_WIDTH;
    for (size_t k = 0; k < degree_of(w, row); k++, at += RC_WIDTH) {
      weight[at] = w->value[w->start[row] + k];
      source[at] = w->column[w->start[row] + k];
    }
  }
  net->slice_start = start;
  net->slice_weight = weight;
  net->slice_source = source;
}

void rc_per_neuron(double *out, size_t size, const rc_array *given, const char *name) {
  rc_require(given->shape.rank == 0 ||
                 (given->count == size && (rc_rows(given) == size || rc_rows(given) == 1)),
             "%s must be a number or hold one value for each of the %zu neurons, but is %s", name,
             size, rc_shape_text(&given->shape));
  rc_require_finite(given, name);
  for (size_t i = 0; i < size; i++) out[i] = given->data[given->shape.rank ? i : 0];
}

static void set_leak(rc_network *net, double *leak, const rc_array *given) {
  rc_per_neuron(leak, net->size, given, "leak");
  for (size_t i = 0; i < net->size; i++) {
    rc_require(leak[i] >= 0 && leak[i] <= 1, "leak must be between 0 and 1, got %g", leak[i]);
    if (leak[i] != 1) net->leak = leak;
  }
}

static void set_input(rc_network *net, double *columns, const rc_array *input) {
  rc_require(input->shape.rank >= 1 && input->shape.rank <= 2 && rc_rows(input) == net->size,
             "input must be neurons x channels, with %zu rows, but is %s%s", net->size,
             rc_shape_text(&input->shape),
             rc_cols(input) == net->size ? "; transpose it with :transpose()" : "");
  rc_require_finite(input, "input");
  rc_transpose(input->data, net->size, net->channels, net->channels, columns, net->padded, 1);
}

rc_reservoir *rc_reservoir_new(const rc_reservoir_spec *spec) {
  rc_matrix w = spec->weights;
  rc_require_weights(w, "weights");
  rc_reservoir *r = rc_keep(1, sizeof *r);
  *r = (rc_reservoir){.noise = spec->noise, .sequential = spec->sequential};
  rc_network *net = &r->net;
  net->size = w.rows;
  net->padded = rc_round_up(w.rows, vector_width(w.rows));
  net->channels = spec->input ? rc_cols(spec->input) : 0;
  net->activation = spec->activation;

  /* The state has its own block, so that a host can save and restore it cheaply. */
  r->state = rc_aligned(rc_keep, net->padded);
  double *vectors = rc_aligned(rc_keep, rc_times(net->padded, rc_plus(net->channels, 3)));
  r->initial = vectors;
  net->bias = vectors + net->padded;
  net->input = vectors + 3 * net->padded;
  if (spec->state) rc_per_neuron(r->initial, net->size, spec->state, "state");
  if (spec->bias) rc_per_neuron(vectors + net->padded, net->size, spec->bias, "bias");
  if (spec->leak) set_leak(net, vectors + 2 * net->padded, spec->leak);
  if (spec->input) set_input(net, vectors + 3 * net->padded, spec->input);
  memcpy(r->state, r->initial, net->size * sizeof(double));

  r->weights = rc_matrix_copy(w);
  if (suits_dense(w))
    lay_out_dense(net, rc_matrix_dense(w));
  else
    lay_out_sparse(net, rc_matrix_sparse(w));
  return r;
}

rc_link_rows rc_reservoir_link_rows(const rc_reservoir *r) {
  const rc_network *net = &r->net;
  const rc_sparse *w = rc_matrix_sparse(r->weights);
  size_t most = w->links + net->size * net->channels, count = 0;
  size_t *start = rc_scratch(net->size + 1, sizeof *start);
  uint32_t *source = rc_scratch(most, sizeof *source);
  double *weight = rc_scratch(most, sizeof *weight);
  for (size_t i = 0; i < net->size; i++) {
    start[i] = count;
    for (size_t k = w->start[i]; k < w->start[i + 1]; k++, count++) {
      source[count] = w->column[k];
      weight[count] = w->value[k];
    }
    for (size_t c = 0; c < net->channels; c++) {
      source[count] = (uint32_t)(net->size + c);
      weight[count] = net->input[c * net->padded + i];
      count += weight[count] != 0;
    }
  }
  start[net->size] = count;
  return (rc_link_rows){start, source, weight};
}
