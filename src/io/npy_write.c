#include "io/npy.h"

#include "io/text.h"

#include <math.h>
#include <string.h>

/* Writes the header; `*items` is where the zeroed data starts. */
static rc_bytes begin(rc_shape shape, char kind, size_t size, size_t item_size, char **items) {
  const char *lengths = "";
  for (int axis = 0; axis < shape.rank; axis++)
    lengths = rc_format("%s%zu,", lengths, shape.length[axis]);
  const char *order = item_size == 1 || kind == 'S'            ? "|"
                      : __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? ">"
                                                               : "<";
  const char *text = rc_format("{'descr': '%s%c%zu', 'fortran_order': False, 'shape': (%s), }",
                               order, kind, size, lengths);
  size_t start = rc_round_up(10 + strlen(text) + 1, 64);
  size_t total = rc_plus(start, rc_times(rc_shape_count(&shape), item_size));
  char *out = rc_scratch_zeroed(total, 1);
  memcpy(out, "\x93NUMPY\x01", 8);
  out[8] = (char)((start - 10) % 256);
  out[9] = (char)((start - 10) / 256);
  memcpy(out + 10, rc_format("%-*s\n", (int)start - 11, text), start - 10);
  *items = out + start;
  return (rc_bytes){out, total};
}

rc_bytes rc_npy_encode_numbers(const rc_array *a, char kind) {
  char *items;
  size_t size = kind == 'b' ? 1 : 8;
  rc_bytes bytes = begin(a->shape, kind, size, size, &items);
  for (size_t i = 0; i < a->count; i++) {
    /* The sign and payload of a NaN depend on the code that made it; a file should not. */
    double value = isnan(a->data[i]) ? NAN : a->data[i];
    int64_t whole = fabs(value) < 0x1p63 ? (int64_t)value : 0;
    if (kind == 'b')
      items[i] = (char)(value != 0);
    else
      memcpy(items + 8 * i, kind == 'i' ? (void *)&whole : (void *)&value, 8);
  }
  return bytes;
}

rc_bytes rc_npy_encode_texts(const char *const *texts, rc_shape shape, char kind) {
  size_t count = rc_shape_count(&shape), longest = 1, unit = kind == 'U' ? 4 : 1;
  for (size_t i = 0; i < count; i++) longest = rc_max(longest, strlen(texts[i]));
  char *items;
  rc_bytes bytes = begin(shape, kind, longest, rc_times(longest, unit), &items);
  for (size_t i = 0; i < count; i++) {
    char *out = items + i * longest * unit;
    if (kind == 'S') memcpy(out, texts[i], strlen(texts[i]));
    for (const char *at = texts[i]; kind == 'U' && *at; out += 4) {
      uint32_t code;
      size_t length = rc_utf8_get(at, &code);
      rc_require(length > 0, "text to be saved must be UTF-8");
      memcpy(out, &code, 4);
      at += length;
    }
  }
  return bytes;
}
