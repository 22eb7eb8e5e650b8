/* Turns what a handler has left in its call into the HTTP response. */
#pragma once

#include "daemon/api/call.h"

/* Makes the response and frees what else the call holds, since a client may be slow to read. A
 * large reply for which there is no memory is refused as busy, unless the call `is_change`. */
void response_prepare(struct call *call, bool is_change);
/* Adds the headers, and hands the response to libmicrohttpd. */
enum MHD_Result response_send(struct call *call);
