/* Cells can change between a request and the sending of its Write-Replace or Stop Warning
 * Indication. This takes out of the indication what is no longer true. */
#pragma once

#include "cbc_if/indications/warning_indication.h"

enum correction {
    CORRECTION_NONE,    /* all of it is still true */
    CORRECTION_PARTIAL, /* some of its cells or eNBs were taken out */
    CORRECTION_EMPTIED, /* all of them were */
};

/* It looks only at the cells whose last change, in SBc-AP's change list, has a higher number than
 * `changed_after`. With 0 it looks at every cell. */
enum correction warning_indication_correct(struct warning_indication *indication,
                                           const struct network *network, uint64_t changed_after);
