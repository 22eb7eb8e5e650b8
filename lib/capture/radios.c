#include "lib/capture/radios.h"

#include "lib/capture/lte/writer.h"
#include "lib/capture/umts/writer.h"

static const struct capture_radio *const radios[] = {
    &umts_capture_radio,
    &lte_capture_radio,
};

const struct capture_radio *capture_radio_of(const Iub__Cell *setup)
{
    for (size_t i = 0; i < COUNT(radios); i++)
        if (radios[i]->is_radio_of(setup))
            return radios[i];
    return NULL;
}

/* The rest of this file is for capture_new(). It gives each block to a writer of every radio. */
