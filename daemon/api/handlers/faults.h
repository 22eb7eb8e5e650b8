/* The fault rules, by which pwsd misbehaves on order. */
#pragma once

#include "daemon/api/call.h"

void get_faults(struct call *call);
void get_fault(struct call *call);
void post_fault(struct call *call);
void delete_fault(struct call *call);
void delete_faults(struct call *call);
