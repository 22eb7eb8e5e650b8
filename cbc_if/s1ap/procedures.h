/* The eNB's side of what an MME sends, TS 36.413 8.7 and 8.12. It knows nothing of sockets. */
#pragma once

#include "cbc_if/daemon_services.h"
#include "cbc_if/s1ap/setup.h"

/* Carries out the exchange's request for the eNB of `state`, and adds the answer if there is one.
 */
void s1ap_handle(const struct daemon_services *services, struct exchange *exchange,
                 struct s1_state *state);
