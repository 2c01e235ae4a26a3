/* Finds a table's header, its first row of data, and which columns hold numbers. A row is passed
 * over only when it cannot be data. */
#include "io/table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

void rc_note(rc_buffer *notes, const char *line) {
  rc_buffer_add(notes, line, strlen(line));
  rc_buffer_add(notes, "\n", 1);
}

void rc_require_width(const rc_cells *cells, size_t row, size_t width) {
  const rc_row *r = &cells->rows[row];
  /* Between spaces, a short row does not show which cell is absent. */
  if (r->count > width || (r->written < width && cells->delimiter == ' '))
    rc_cell_fail(cells, row, rc_min(r->count, width),
                 rc_format("this row has %zu cells and the others %zu; quote text that holds the "
                           "delimiter, or pass over lines with skip or skip_end",
                           r->count, width));
}

static bool is_text(const char *cell) {
  return !rc_is_missing(cell) && !rc_is_number(cell);
}

/* The first row with a number that is about as wide as the rest, or the number of rows. */
static size_t first_row_with_numbers(const rc_cells *cells, size_t width) {
  size_t row = 0;
  for (; row < cells->row_count; row++)
    for (size_t column = 0; 2 * cells->rows[row].written > width && column < cells->rows[row].count;
         column++)
      if (rc_is_number(rc_cell(cells, row, column))) return row;
  return row;
}

static bool *find_numeric_columns(const rc_cells *cells, size_t width) {
  size_t *numbers = rc_scratch_zeroed(2 * width, sizeof *numbers), *texts = numbers + width;
  for (size_t row = first_row_with_numbers(cells, width); row < cells->row_count; row++) {
    rc_poll();
    for (size_t column = 0; column < rc_min(width, cells->rows[row].count); column++) {
      const char *cell = rc_cell(cells, row, column);
      if (numbers[column] > cells->row_count / 2) continue; /* settled */
      if (rc_is_number(cell))
        numbers[column]++;
      else
        texts[column] += !rc_is_missing(cell);
    }
  }
  bool *numeric = rc_scratch(width, sizeof *numeric);
  for (size_t column = 0; column < width; column++)
    numeric[column] = numbers[column] > 0 && numbers[column] >= texts[column];
  return numeric;
}

typedef enum { DATA, WORDS, TITLE } row_kind;

static row_kind classify(const rc_cells *cells, const rc_layout *layout, size_t row) {
  const rc_row *r = &cells->rows[row];
  size_t numbers = 0, texts = 0, dates = 0, filled = 0, numeric_columns = 0, gaps = 0;
  for (size_t column = 0; column < layout->width; column++) {
    const char *cell = rc_cell(cells, row, column);
    filled += *cell != 0;
    numeric_columns += layout->numeric[column];
    if (!layout->numeric[column]) {
      const char *below = rc_cell(cells, cells->row_count - 1, column);
      dates += isdigit((unsigned char)*cell) && isdigit((unsigned char)*below) &&
               strlen(cell) == strlen(below);
    } else if (rc_is_number(cell)) {
      numbers++;
    } else {
      gaps += *cell && rc_is_missing(cell);
      texts += !rc_is_missing(cell);
    }
  }
  bool starts_with_words = is_text(rc_cell(cells, row, 0)) && layout->numeric[0];
  bool fits = r->written == layout->width || (r->count <= layout->width && cells->delimiter != ' ');
  if (dates > 0 ||
      (numbers > 0 && (fits || !texts) && !(starts_with_words && filled < layout->width)))
    return DATA;
  if (gaps > 0 && texts == 0 && fits) return DATA;
  bool names_rows = r->quoted && r->written + 1 == layout->width; /* R's write.table */
  bool covers = texts + gaps + (layout->numeric[0] && !*rc_cell(cells, row, 0)) >= numeric_columns;
  return names_rows || (r->count <= layout->width && fits && (covers || (filled > 1 && texts > 0)))
             ? WORDS
             : TITLE;
}

static const char **names_in(const rc_cells *cells, size_t row, size_t width) {
  const char **names = rc_scratch(width, sizeof *names);
  size_t shift = cells->rows[row].quoted && cells->rows[row].written + 1 == width;
  for (size_t column = 0; column < width; column++)
    names[column] = column < shift ? "" : rc_cell(cells, row, column - shift);
  return names;
}

/* numpy.savetxt writes the header as a comment. */
static const char **names_in_comment(const rc_cells *cells, size_t width) {
  rc_cells line = rc_cells_split(cells->comment, cells->name, cells->delimiter, 1, 1);
  if (line.row_count != 1 || line.rows[0].count != width) return NULL;
  return names_in(&line, 0, width);
}

static bool is_units_row(const rc_cells *cells, size_t row) {
  for (size_t column = 0; column < cells->rows[row].count; column++)
    if (!strchr("([", *rc_cell(cells, row, column))) return false;
  return true;
}

/* pandas names unnamed columns 0, 1, 2, ..., after an empty cell if it writes the index. */
static bool has_counting_header(const rc_cells *cells, size_t row, size_t width) {
  size_t shift = !*rc_cell(cells, row, 0);
  if (row + 1 >= cells->row_count || width < 2) return false;
  bool fractions = false;
  for (size_t column = shift; column < width; column++) {
    if (strcmp(rc_cell(cells, row, column), rc_format("%zu", column - shift)) != 0) return false;
    fractions |= strpbrk(rc_cell(cells, row + 1, column), ".,") != NULL;
  }
  if (shift) return strcmp(rc_cell(cells, row + 1, 0), "0") == 0;
  if (fractions)
    rc_cell_fail(cells, row, 0,
                 "the row 0, 1, ... may be a header or data; say which with header = "
                 "true or header = false");
  return false;
}

static void find_header(const rc_cells *cells, rc_layout *layout) {
  size_t header = SIZE_MAX, row = 0, passed_over = SIZE_MAX;
  for (row_kind kind; row < cells->row_count && (kind = classify(cells, layout, row)) != DATA;
       row++) {
    if (kind == TITLE && header != SIZE_MAX && cells->rows[row].written == layout->width &&
        !cells->rows[row].gap_line && !is_units_row(cells, row))
      break; /* a row of data whose numbers are all missing */
    if (kind == TITLE || (header != SIZE_MAX && is_units_row(cells, row))) continue;
    if (header != SIZE_MAX) passed_over = header;
    header = row;
  }
  if (header == SIZE_MAX && row < cells->row_count &&
      has_counting_header(cells, row, layout->width))
    header = row++;
  if (header == SIZE_MAX && row > 0) passed_over = row - 1;
  if (passed_over != SIZE_MAX)
    rc_note(layout->notes,
            rc_format(
                "%s: line %zu was passed over as a title%s; if that is wrong, use skip and header",
                cells->name, cells->rows[passed_over].line,
                header == SIZE_MAX
                    ? ""
                    : rc_format(" and line %zu read as the header", cells->rows[header].line)));
  layout->first_row = row;
  if (header != SIZE_MAX)
    layout->names = names_in(cells, header, layout->width);
  else if (cells->comment)
    layout->names = names_in_comment(cells, layout->width);
}

/* Rows may leave out empty cells at their end, so the header can be wider than most of them. */
static size_t table_width(const rc_cells *cells) {
  size_t width = rc_cells_width(cells, NULL), data = first_row_with_numbers(cells, width);
  if (data == 0 || cells->delimiter == ' ') return width;
  size_t named = cells->rows[data - 1].count;
  for (size_t row = data; named > width && row < cells->row_count; row++)
    if (cells->rows[row].count == named) return named;
  return width;
}

rc_layout rc_find_layout(const rc_cells *cells, const rc_text_options *options) {
  rc_layout layout = {.width = table_width(cells), .notes = rc_buffer_new()};
  layout.numeric = find_numeric_columns(cells, layout.width);
  if (options->header == RC_GUESS) find_header(cells, &layout);
  if (options->header == RC_YES) layout.names = names_in(cells, layout.first_row++, layout.width);
  return layout;
}

size_t rc_find_column(const rc_cells *cells, const rc_layout *layout, rc_column column) {
  if (!column.name) {
    rc_require(column.number <= layout->width, "%s has %zu columns, so there is no column %zu",
               cells->name, layout->width, column.number);
    return column.number - 1;
  }
  rc_require(layout->names, "%s has no header, so column '%s' must be given by its number",
             cells->name, column.name);
  const char *known = "";
  for (int exact = 1; exact >= 0; exact--) {
    size_t found = SIZE_MAX;
    for (size_t j = 0; j < layout->width; j++) {
      if (exact && j < 20) known = rc_format("%s%s'%.40s'", known, j ? ", " : "", layout->names[j]);
      if (exact ? strcmp(layout->names[j], column.name) != 0
                : !rc_text_same(layout->names[j], column.name))
        continue;
      rc_require(found == SIZE_MAX, "%s: columns %zu and %zu are both called '%s'; give the number",
                 cells->name, found + 1, j + 1, column.name);
      found = j;
    }
    if (found != SIZE_MAX) return found;
  }
  rc_fail("%s has no column '%s'; its columns are %s", cells->name, column.name, known);
}
