/* A listener accepts links on one endpoint, from the peers that its spec allows. */
#pragma once

#include "lib/net/link.h"
#include "lib/net/link_backend.h"
#include "lib/net/read_coverage.h"

struct listener;

/* Copies the spec. Returns NULL, with a problem, if the endpoint cannot be bound. */
struct listener *listener_open(const struct link_spec *spec, struct problem *problem);
/* Also closes its links, and calls `down` for them before it returns. It accepts NULL. */
void listener_close(struct listener *listener);
struct read_coverage listener_read_coverage(struct listener *listener);
