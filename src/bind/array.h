/* What the bindings of dense and sparse matrices share. */
#ifndef RC_BIND_ARRAY_H
#define RC_BIND_ARRAY_H

#include "bind/bind.h"

/* From a script's index (from 1, or from -1 at the end) to a C one. */
size_t as_index(bind_value v, size_t length);
void bind_push_array_methods(lua_State *L);
/* Makes a metatable with the operators, the popped table of methods, and an `__index` for numbers.
 */
void bind_matrix_type(lua_State *L, const char *type, const bind_entry *indexer);

#endif
