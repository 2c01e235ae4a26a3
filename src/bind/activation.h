#ifndef RC_BIND_ACTIVATION_H
#define RC_BIND_ACTIVATION_H

#include "bind/bind.h"

rc_activation as_activation(bind_value v); /* nil is tanh */
int push_activation(lua_State *L, const rc_activation *f);

#endif
