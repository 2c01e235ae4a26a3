/* A vector of doubles, and the few operations that differ between instruction sets. The compiler
 * never fuses on its own (-ffp-contract=off), so the rounding is what is written. */
#ifndef RC_VECTOR_H
#define RC_VECTOR_H

#include "kernels/kernels.h"

#include <sleef.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

#ifdef RC_BUILD_AVX512
enum { WIDTH = 8 };
#else
enum { WIDTH = RC_WIDTH };
#endif

typedef double vec __attribute__((vector_size(8 * WIDTH)));
typedef int64_t vec_mask __attribute__((vector_size(8 * WIDTH)));
typedef uint64_t vec_bits __attribute__((vector_size(8 * WIDTH)));
typedef double vec_unaligned __attribute__((vector_size(8 * WIDTH), aligned(8)));

INLINE vec load(const double *p) {
  return *(const vec_unaligned *)p;
}
INLINE void store(double *p, vec v) {
  *(vec_unaligned *)p = v;
}

INLINE vec choose(vec_mask mask, vec yes, vec no) {
  return (vec)((mask & (vec_mask)yes) | (~mask & (vec_mask)no));
}

#ifndef RC_BUILD_AVX512
INLINE vec splat(double x) {
  return (vec){x, x, x, x};
}
INLINE double add_lanes(vec v) {
  return (v[0] + v[1]) + (v[2] + v[3]);
}

INLINE vec load_some(const double *p, size_t count) {
  return (vec){p[0], count > 1 ? p[1] : 0, count > 2 ? p[2] : 0, count > 3 ? p[3] : 0};
}

INLINE void store_some(double *p, vec v, size_t count) {
  p[0] = v[0];
  if (count > 1) p[1] = v[1];
  if (count > 2) p[2] = v[2];
  if (count > 3) p[3] = v[3];
}
#endif

/* `at_most` and `at_least` pass a NaN in x through. */
#if defined(RC_BUILD_AVX512)
#include <immintrin.h>
enum { FUSED = 1 };
INLINE vec splat(double x) {
  return _mm512_set1_pd(x);
}
INLINE __mmask8 first_lanes(size_t count) {
  return count < WIDTH ? (1U << count) - 1 : 0xff;
}
INLINE vec load_some(const double *p, size_t count) {
  return _mm512_maskz_loadu_pd(first_lanes(count), p);
}
INLINE void store_some(double *p, vec v, size_t count) {
  _mm512_mask_storeu_pd(p, first_lanes(count), v);
}
INLINE vec mul_add(vec a, vec b, vec c) {
  return _mm512_fmadd_pd(a, b, c);
}
INLINE vec mul_sub_from(vec a, vec b, vec c) {
  return _mm512_fnmadd_pd(a, b, c);
}
INLINE vec at_most(vec x, double top) {
  return _mm512_min_pd(splat(top), x);
}
INLINE vec at_least(vec x, double bottom) {
  return _mm512_max_pd(splat(bottom), x);
}
INLINE bool any_nan(vec v) {
  return _mm512_cmp_pd_mask(v, v, _CMP_UNORD_Q) != 0;
}

/* SLEEF promises equal bits only within one instruction set. */
#define BY_HALVES(f, x)                                                                            \
  _mm512_insertf64x4(_mm512_castpd256_pd512(f(_mm512_castpd512_pd256(x))),                         \
                     f(_mm512_extractf64x4_pd(x, 1)), 1)
INLINE vec vec_cos(vec x) {
  return BY_HALVES(Sleef_cosd4_u10avx2, x);
}
INLINE vec vec_exp(vec x) {
  return BY_HALVES(Sleef_expd4_u10avx2, x);
}
#elif defined(RC_BUILD_AVX2)
#include <immintrin.h>
enum { FUSED = 1 };
INLINE vec mul_add(vec a, vec b, vec c) {
  return _mm256_fmadd_pd(a, b, c);
}
INLINE vec mul_sub_from(vec a, vec b, vec c) {
  return _mm256_fnmadd_pd(a, b, c);
}
INLINE vec at_most(vec x, double top) {
  return _mm256_min_pd(splat(top), x);
}
INLINE vec at_least(vec x, double bottom) {
  return _mm256_max_pd(splat(bottom), x);
}
INLINE bool any_nan(vec v) {
  return _mm256_movemask_pd(_mm256_cmp_pd(v, v, _CMP_UNORD_Q)) != 0;
}
INLINE vec vec_cos(vec x) {
  return Sleef_cosd4_u10avx2(x);
}
INLINE vec vec_exp(vec x) {
  return Sleef_expd4_u10avx2(x);
}

/* Broadcast loads and blends: faster than the gather instruction on AMD and on patched Intel. */
INLINE vec gather(const double *p, const uint32_t *index) {
  uint64_t low, high;
  memcpy(&low, index, sizeof low);
  memcpy(&high, index + 2, sizeof high);
  vec a = _mm256_blend_pd(splat(p[(uint32_t)low]), splat(p[low >> 32]), 2);
  vec b = _mm256_blend_pd(splat(p[(uint32_t)high]), splat(p[high >> 32]), 8);
  return _mm256_blend_pd(a, b, 12);
}
#else
enum { FUSED = 0 };
INLINE vec mul_add(vec a, vec b, vec c) {
  return a * b + c;
}
INLINE vec mul_sub_from(vec a, vec b, vec c) {
  return c - a * b;
}
INLINE vec at_most(vec x, double top) {
  return choose(x > top, splat(top), x);
}
INLINE vec at_least(vec x, double bottom) {
  return choose(x < bottom, splat(bottom), x);
}
INLINE bool any_nan(vec v) {
  return __builtin_isnan(add_lanes(v));
}

INLINE vec vec_cos(vec x) {
  return (vec){Sleef_cos_u10(x[0]), Sleef_cos_u10(x[1]), Sleef_cos_u10(x[2]), Sleef_cos_u10(x[3])};
}

INLINE vec vec_exp(vec x) {
  return (vec){Sleef_exp_u10(x[0]), Sleef_exp_u10(x[1]), Sleef_exp_u10(x[2]), Sleef_exp_u10(x[3])};
}

INLINE vec gather(const double *p, const uint32_t *index) {
  return (vec){p[index[0]], p[index[1]], p[index[2]], p[index[3]]};
}
#endif

#endif
