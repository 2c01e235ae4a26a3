/* What every binding uses. A binding checks its arguments, calls the core and pushes the result.
 *
 * Each registered function runs under a guard that releases scratch memory however it ends, and
 * turns `rc_fail` into a Lua error with the script's line and the function's name. What the core
 * makes with `rc_keep` is userdata left on the stack, so the collector sees and frees it. */
#ifndef RC_BIND_H
#define RC_BIND_H

#include "core/random.h"
#include "core/readout.h"
#include "core/sparse.h"
#include "kernels/kernels.h"

#include <lauxlib.h>
#include <lua.h>

#define RC_ARRAY "rc.array"
#define RC_SPARSE "rc.sparse"
#define RC_DIST "rc.dist"
#define RC_ACTIVATION "rc.activation"
#define RC_RESERVOIR "rc.reservoir"
/* Chunk names of the Lua that is compiled in. */
#define RC_BUILT_IN "@rclua:"

/* call.c */
typedef struct {
  const char *name;
  lua_CFunction function;
  int variant;       /* lets one function serve a family of names */
  const char *label; /* the name in messages, if not prefix + name */
} bind_entry;
enum { BIND_MAX_ARGUMENTS = 6 }; /* absent ones up to here read as nil */

void bind_register(lua_State *L, const char *prefix, const bind_entry *entries);
/* Sets table[name] = a new table of the entries, called rc.name.entry. */
void bind_module(lua_State *L, const char *name, const bind_entry *entries);
void bind_type(lua_State *L, const char *type, const char *prefix, const bind_entry *methods,
               const bind_entry *metamethods);
int bind_variant(void);
/* Pushes "script.lua:12: ", from the nearest frame that is not built in. */
void bind_where(lua_State *L);
/* Pushes the userdata that `rc_keep` made for `memory`, as a `type`. Returns 1. */
int bind_push_kept(lua_State *L, const void *memory, const char *type);

/* arguments.c */
typedef struct {
  lua_State *L;
  int index;
  const char *name;
} bind_value;
#define ARG(index, name) ((bind_value){L, index, name})
#define OPTION(table, name) bind_option(L, table, name)
/* Checks that an argument is nil or a table with these keys only. */
#define OPTIONS(index, ...) bind_options(L, index, (const char *const[]){__VA_ARGS__, NULL})

void bind_options(lua_State *L, int index, const char *const *names);
bind_value bind_option(lua_State *L, int table, const char *name);
bind_value bind_item(bind_value list, size_t position); /* from 0 */
const char *bind_nearest(const char *word, const char *const *candidates);
_Noreturn void bind_reject(bind_value v, const char *expected);
const char *bind_describe(lua_State *L, int index);

static inline bool given(bind_value v) {
  return !lua_isnoneornil(v.L, v.index);
}
double as_number(bind_value v, double low, double high); /* always finite */
double number_or(bind_value v, double otherwise, double low, double high);
lua_Integer as_integer(bind_value v, lua_Integer low, lua_Integer high);
size_t as_size(bind_value v, size_t low);
size_t size_or(bind_value v, size_t otherwise, size_t low);
bool boolean_or(bind_value v, bool otherwise);
const char *as_string(bind_value v); /* without zero bytes */
const char *as_bytes(bind_value v, size_t *length);
int choice_or(bind_value v, int otherwise, const char *const *choices);
#define CHOICE(v, otherwise, ...) choice_or(v, otherwise, (const char *const[]){__VA_ARGS__, NULL})
size_t as_list(bind_value v); /* its length */
void *as_self(lua_State *L, const char *type, const char *noun);
void set_number(lua_State *L, const char *name, double value);
void set_integer(lua_State *L, const char *name, size_t value);

/* convert.c: arrays from numbers, nested tables and sparse matrices, and back. */
const rc_array *as_array(bind_value v);
const rc_array *array_or_null(bind_value v);
const rc_array *as_series(bind_value v); /* a vector or a matrix */
const rc_array *self_array(lua_State *L);
rc_array *as_mutable_array(bind_value v); /* the array itself, ready to be changed */
rc_matrix as_matrix(bind_value v);
rc_shape as_shape(bind_value v);
int push_array(lua_State *L, const rc_array *a); /* rank 0 becomes a number */
int push_matrix(lua_State *L, rc_matrix m);
void set_array(lua_State *L, const char *name, const rc_array *a);
void push_texts(lua_State *L, const char *const *texts, size_t count);

/* random.c */
extern rc_stream bind_stream;
void bind_seed_stream(const char *key, size_t length, uint64_t number); /* within the run's seed */
rc_distribution distribution_or(bind_value v, rc_distribution otherwise);

/* readout.c */
rc_readout as_readout(bind_value v, bool learning);

/* trial.c: call before changing `bytes` that the userdata at `owner` holds. Inside a trial the
 * change is undone afterwards, so that no trial sees what another did. */
void bind_will_change(lua_State *L, int owner, void *memory, size_t bytes);

/* Each adds its part to the table on top of the stack. */
void bind_open_array(lua_State *L);
void bind_open_sparse(lua_State *L);
void bind_open_random(lua_State *L);
void bind_open_weights(lua_State *L);
void bind_open_linalg(lua_State *L);
void bind_open_activation(lua_State *L);
void bind_open_reservoir(lua_State *L);
void bind_open_readout(lua_State *L);
void bind_open_metrics(lua_State *L);
void bind_open_files(lua_State *L);
void bind_open_data(lua_State *L);
void bind_open_trial(lua_State *L);
void bind_open_run(lua_State *L);
void bind_open_system(lua_State *L);
/* Replaces `pairs` and `ipairs`. */
void bind_open_iteration(lua_State *L);

/* native.c: the module rc.internal.native. */
int bind_open_native(lua_State *L);

#endif
