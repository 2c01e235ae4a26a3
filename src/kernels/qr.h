/* Folds a block of rows into a triangular factor with Householder reflectors, four at a time.
 * For the narrow matrices of small reservoirs, LAPACK spends most of its time between calls. */
#ifndef RC_QR_H
#define RC_QR_H

#include "kernels/vector.h"

/* Reflector j is (1, v_j) with weight tau[j]; overlap[j][k] = v_j . v_k for k < j. */
typedef struct {
  double tau[RC_WIDTH];
  vec overlap[RC_WIDTH];
} reflectors;

/* Subtracts column `from` times `weights` from each row, if `update`, and returns the dot products
 * of column `dotted` with all four columns. `rows` is a multiple of four. */
INLINE vec sweep_strip(double *strip, size_t rows, bool update, size_t from, vec keep, vec weights,
                       size_t dotted) {
  vec dots[4] = {{0}};
  for (size_t i = 0; i < rows; i += 4) {
    UNROLL for (size_t k = 0; k < 4; k++) {
      double *at = strip + (i + k) * RC_WIDTH;
      vec row = load(at);
      if (update) store(at, row = mul_sub_from(splat(at[from]), weights, row * keep));
      dots[k] = mul_add(splat(row[dotted]), row, dots[k]);
    }
  }
  return (dots[0] + dots[1]) + (dots[2] + dots[3]);
}

/* Leaves the reflectors' vectors in the strip. */
static reflectors factor_strip(double *r, size_t stride, double *strip, size_t rows) {
  const vec column = {0, 1, 2, 3};
  reflectors h;
  vec dots = sweep_strip(strip, rows, false, 0, splat(1), splat(0), 0);
  UNROLL for (size_t j = 0; j < RC_WIDTH; j++) {
    vec r_row = load(r + j * stride);
    double alpha = r_row[j], beta = alpha, scale = 0;
    h.tau[j] = 0;
    /* Inputs are scaled to about 1, so anything smaller is far below rounding and is dropped. */
    if (dots[j] > 1e-200) {
      beta = -__builtin_copysign(__builtin_sqrt(alpha * alpha + dots[j]), alpha);
      h.tau[j] = (beta - alpha) / beta;
      scale = 1 / (alpha - beta);
    }
    h.overlap[j] = dots * scale;
    vec_mask later = column > (double)j, self = column == (double)j;
    vec w = choose(later, (r_row + h.overlap[j]) * h.tau[j], splat(0));
    store(r + j * stride, choose(self, splat(beta), r_row - w));
    dots = sweep_strip(strip, rows, true, j, choose(self, splat(0), splat(1)),
                       choose(self, splat(-scale), w * scale), (j + 1) % RC_WIDTH);
  }
  return h;
}

/* Applies the reflectors in `v` to `count` (at most three) strips and their rows of r. */
INLINE void reflect_strips(size_t count, const reflectors *h, const double *v, double *r,
                           size_t stride, double *strips, size_t rows) {
  const size_t gap = rows * RC_WIDTH;
  vec w[RC_WIDTH][3] = {{{0}}};
  for (size_t i = 0; i < gap; i += RC_WIDTH) {
    vec row[3];
    UNROLL for (size_t s = 0; s < count; s++) row[s] = load(strips + s * gap + i);
    UNROLL for (size_t j = 0; j < RC_WIDTH; j++) {
      UNROLL for (size_t s = 0; s < count; s++) w[j][s] = mul_add(splat(v[i + j]), row[s], w[j][s]);
    }
  }
  UNROLL for (size_t j = 0; j < RC_WIDTH; j++) {
    UNROLL for (size_t s = 0; s < count; s++) {
      double *at = r + j * stride + s * RC_WIDTH;
      vec sum = w[j][s] + load(at);
      UNROLL for (size_t k = 0; k < j; k++) sum =
          mul_sub_from(splat(h->overlap[j][k]), w[k][s], sum);
      w[j][s] = sum * h->tau[j];
      store(at, load(at) - w[j][s]);
    }
  }
  for (size_t i = 0; i < gap; i += RC_WIDTH) {
    vec row[3];
    UNROLL for (size_t s = 0; s < count; s++) row[s] = load(strips + s * gap + i);
    UNROLL for (size_t j = 0; j < RC_WIDTH; j++) {
      UNROLL for (size_t s = 0; s < count; s++) row[s] =
          mul_sub_from(splat(v[i + j]), w[j][s], row[s]);
    }
    UNROLL for (size_t s = 0; s < count; s++) store(strips + s * gap + i, row[s]);
  }
}

static void qr_update(double *r, double *block, size_t rows, size_t panels, size_t strips) {
  const size_t stride = strips * RC_WIDTH, gap = rows * RC_WIDTH;
  for (size_t panel = 0; panel < panels; panel++, r += RC_WIDTH * stride) {
    double *v = block + panel * gap;
    reflectors h = factor_strip(r + panel * RC_WIDTH, stride, v, rows);
    size_t s = panel + 1;
    for (; s + 3 <= strips; s += 3)
      reflect_strips(3, &h, v, r + s * RC_WIDTH, stride, block + s * gap, rows);
    if (strips - s == 2) reflect_strips(2, &h, v, r + s * RC_WIDTH, stride, block + s * gap, rows);
    if (strips - s == 1) reflect_strips(1, &h, v, r + s * RC_WIDTH, stride, block + s * gap, rows);
  }
}

INLINE void reflect_columns(size_t vectors, size_t tail, const double *v, double tau, double *a,
                            size_t rows, size_t stride, double *norms) {
  vec dots[4] = {{0}}, squares[4] = {{0}};
  for (size_t i = 0; i < rows; i++) {
    UNROLL for (size_t k = 0; k < vectors; k++) {
      const double *at = a + i * stride + k * RC_WIDTH;
      dots[k] = mul_add(splat(v[i * stride]), tail ? load_some(at, tail) : load(at), dots[k]);
    }
  }
  UNROLL for (size_t k = 0; k < vectors; k++) dots[k] *= tau;
  for (size_t i = 1; i < rows; i++) {
    vec factor = splat(v[i * stride]);
    UNROLL for (size_t k = 0; k < vectors; k++) {
      double *at = a + i * stride + k * RC_WIDTH;
      vec value = mul_sub_from(factor, dots[k], tail ? load_some(at, tail) : load(at));
      tail ? store_some(at, value, tail) : store(at, value);
      squares[k] = mul_add(value, value, squares[k]);
    }
  }
  UNROLL for (size_t k = 0; k < vectors; k++)
      store_some(norms + k * RC_WIDTH, squares[k], tail ? tail : RC_WIDTH);
}

static void reflect_rows(double *matrix, size_t rows, size_t cols, size_t stride, double *norms) {
  double squares = 0;
  for (size_t i = 0; i < rows; i++) squares += matrix[i * stride] * matrix[i * stride];
  double norm = __builtin_copysign(__builtin_sqrt(squares), matrix[0]);
  matrix[0] += norm;
  double tau = squares > 1e-200 ? 1 / (norm * matrix[0]) : 0;
  size_t j = 1;
  for (; j + (size_t)4 * RC_WIDTH <= cols; j += (size_t)4 * RC_WIDTH)
    reflect_columns(4, 0, matrix, tau, matrix + j, rows, stride, norms + j);
  for (; j + RC_WIDTH <= cols; j += RC_WIDTH)
    reflect_columns(1, 0, matrix, tau, matrix + j, rows, stride, norms + j);
  if (j < cols) reflect_columns(1, cols - j, matrix, tau, matrix + j, rows, stride, norms + j);
}

#endif
