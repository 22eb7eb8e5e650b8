/* A whole text, as the phones of a cell have received it. */
#pragma once

#include "base/base.h"

struct received_text {
    uint8_t dcs;                         /* the data coding scheme */
    struct octets content, coordinates;  /* borrowed; the warning area coordinates may be empty */
    uint64_t digest, coordinates_digest; /* as in the Report of iub.proto */
    bool can_show;                       /* a phone could display it */
};

/* Works out the digests, which is worth doing only once for all phones. */
struct received_text received_text_of(uint8_t dcs, struct octets content,
                                      struct octets coordinates);
