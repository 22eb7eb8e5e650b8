#include "tools/nodeb/radios.h"

#include "tools/nodeb/lte/radio.h"
#include "tools/nodeb/umts/radio.h"

static const struct sim_radio *const radios[] = {
    &umts_sim_radio,
    &lte_sim_radio,
};

const struct sim_radio *sim_radio_of(const Iub__Cell *setup)
{
    const struct sim_radio *found = NULL;
    for (size_t i = 0; i < COUNT(radios); i++) {
        if (!radios[i]->is_radio_of(setup))
            continue;
        if (found)
            return NULL;
        found = radios[i];
    }
    return found;
}
