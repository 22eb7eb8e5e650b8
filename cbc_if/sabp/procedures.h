/* The RNC's side of SABP's requests, TS 25.419 clause 8. It knows nothing of sockets. */
#pragma once

#include "cbc_if/daemon_services.h"

/* Carries out the exchange's request, and adds the answer if there is one. */
void sabp_handle(const struct daemon_services *services, struct exchange *exchange);
