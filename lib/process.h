/* Settings of the process and its threads that keep the event loop fast. */
#pragma once

#include "base/base.h"

/* For programs that hold thousands of associations: raises the limit on open files, and keeps this
 * much free heap mapped, since page faults would otherwise be half the cost of a first warning. */
void reserve_resources(size_t heap_octets);
/* Lets the calling worker thread give way to the loop. */
void lower_thread_priority(void);
