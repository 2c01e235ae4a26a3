/* rc.internal.native: everything written in C, which lua/rc arranges into the public modules. */
#include "bind/bind.h"

int bind_open_native(lua_State *L) {
  static void (*const PARTS[])(lua_State *) = {
      bind_open_array,   bind_open_sparse,     bind_open_random,    bind_open_weights,
      bind_open_linalg,  bind_open_activation, bind_open_reservoir, bind_open_readout,
      bind_open_metrics, bind_open_files,      bind_open_data,      bind_open_trial,
      bind_open_run,     bind_open_system,     bind_open_iteration,
  };
  lua_newtable(L);
  lua_newtable(L);
  lua_setfield(L, -2, "constructors");
  for (size_t i = 0; i < sizeof PARTS / sizeof *PARTS; i++) PARTS[i](L);
  return 1;
}
