/* Numbers as spreadsheets and instruments spell them. `strtod` alone would take hexadecimal, stop
 * quietly at a comma, and follow the locale. */
#include "io/text.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };

static size_t count_digits(const char *at) {
  return strspn(at, "0123456789");
}

static size_t group_mark_length(const char *at, char decimal) {
  if (*at == (decimal == '.' ? ',' : '.') || *at == '\'' || *at == ' ') return 1;
  if (strncmp(at, "\u00a0", 2) == 0) return 2;
  return strncmp(at, "\u202f", 3) == 0 || strncmp(at, "\u2019", 3) == 0 ? 3 : 0;
}

static const char *copy_sign(const char *at, char **out) {
  size_t minus = *at == '-' ? 1 : strncmp(at, "\u2212", 3) == 0 ? 3 : 0;
  if (minus) *(*out)++ = '-';
  return at + (minus ? minus : *at == '+');
}

static size_t copy_digits(const char **at, char **out) {
  size_t count = count_digits(*at);
  memcpy(*out, *at, count);
  *out += count;
  *at += count;
  return count;
}

bool rc_parse_number(const char *text, char decimal, double *value) {
  static locale_t plain;
  if (!plain) plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  char clean[LONGEST_NUMBER + 1] = "", *out = clean;
  if (strnlen(text, LONGEST_NUMBER) == LONGEST_NUMBER) return false;
  const char *at = copy_sign(text, &out);
  if ((*at | 32) == 'i' && rc_text_among(at, (const char *[]){"inf", "infinity", NULL})) {
    *value = out > clean ? -INFINITY : INFINITY;
    return true;
  }
  bool may_group = *at != '0';
  size_t digits = copy_digits(&at, &out), mark;
  while (may_group && digits >= 1 && digits <= 3 && (mark = group_mark_length(at, decimal)) &&
         count_digits(at + mark) == 3) {
    at += mark;
    copy_digits(&at, &out);
  }
  if (*at == decimal) {
    at++;
    *out++ = '.';
    digits += copy_digits(&at, &out);
  }
  if (digits == 0) return false;
  if (*at && strchr("eEdD", *at)) {
    *out++ = 'e';
    at = copy_sign(at + 1, &out);
    if (copy_digits(&at, &out) == 0) return false;
  }
  if (*at) return false;
  *out = 0;
  *value = strtod_l(clean, NULL, plain);
  return isfinite(*value);
}

bool rc_is_number(const char *text) {
  double value;
  return rc_parse_number(text, '.', &value) || rc_parse_number(text, ',', &value);
}

bool rc_is_missing(const char *text) {
  static const char *const WORDS[] = {"",       "na",     "n/a",    "nan",    "-nan",    "null",
                                      "none",   "-",      "--",     "?",      ".",       "<na>",
                                      "\u2013", "\u2014", "#n/a",   "#nv",    "#div/0!", "#value!",
                                      "#ref!",  "#num!",  "#name?", "#null!", "missing", NULL};
  return (*text < '0' || *text > '9') && rc_text_among(text, WORDS);
}
