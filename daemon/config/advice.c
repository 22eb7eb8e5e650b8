#include "daemon/config/advice.h"

#include "sched/radios.h"
#include "sched/rat_ops.h"

void config_advise(const struct config *config, void (*say)(const char *text))
{
    /* Each profile is looked at once for each radio that uses it. */
    bool(*advised)[RATS] = new_zeroed(config->profile_count, sizeof *advised);
    for (size_t i = 0; i < config->notes.count; i++)
        say(config->notes.list[i]);
    for (const struct cell_config *cell = config->cells; cell < config->cells + config->cell_count;
         cell++) {
        const struct profile *profile = &config->profiles[cell->profile];
        const char *warnings[PROFILE_ADVICE_MAX];
        size_t count =
            advised[cell->profile][cell->rat] ? 0 : rat_ops[cell->rat]->advise(profile, warnings);
        advised[cell->profile][cell->rat] = true;
        for (size_t i = 0; i < count; i++) {
            struct problem line;
            fail(&line, "profile \"%s\" in %s cells such as \"%s\": %s", profile->name,
                 rat_names[cell->rat], cell->name, warnings[i]);
            say(line.text);
        }
    }
    free(advised);
}
