/* The files that are built into the program: the page and the OpenAPI document. */
#pragma once

#include "daemon/api/call.h"

void get_file(struct call *call);
