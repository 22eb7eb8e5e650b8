#include "proto/core/protocols.h"

#include "proto/core/s1ap.h"
#include "proto/core/sabp.h"
#include "proto/core/sbcap.h"

const struct ap_protocol *ap_protocol_named(const char *name)
{
    const struct ap_protocol *const all[] = {&sabp, &sbcap, &s1ap};
    for (size_t i = 0; i < COUNT(all); i++)
        if (strcmp(all[i]->name, name) == 0)
            return all[i];
    return NULL;
}
