/* A peer's listener is the section of the configuration through which it is served. */
#pragma once

#include "sched/profile.h"
#include "sched/warning.h"

#define LISTENER_SIZE (NAME_SIZE + 8)

/* Such as "sabp" or "sbcap east", for the peer with this name. Returns `text`. */
char *peer_listener(enum interface interface, const char *name, char text[LISTENER_SIZE]);
