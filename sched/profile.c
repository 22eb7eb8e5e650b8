#include "sched/profile.h"

void profile_set_defaults(struct profile *profile)
{
    *profile = (struct profile){.name = "default", .paging_cycle_ms = 1280, .paging_cycles = 4};
    for (enum rat rat = 0; rat < RATS; rat++)
        rat_configs[rat]->set_defaults(profile);
}
