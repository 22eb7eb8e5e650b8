#include "base/base.h"

void (*before_memory_abort)(void);

void abort_for_memory(void)
{
    if (before_memory_abort)
        before_memory_abort();
    abort();
}
