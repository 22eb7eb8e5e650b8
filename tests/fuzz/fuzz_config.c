/* Any octets as a configuration file. One that passes can be printed, and can carry a warning. */
#include "tests/fuzz/support.h"

#include "base/utf8.h"
#include "lib/config/parser.h"
#include "lib/config/sections.h"

FUZZ(input)
{
    struct problem problem;
    struct config *config = config_parse("fuzz", input, &problem);
    if (!config) {
        require_readable(&problem);
        return;
    }
    char *printed;
    FILE *out = must(open_memstream(&printed, &(size_t){0}));
    config_print(config, out);
    fclose(out);
    REQUIRE(utf8_valid(printed) && !config_needs_restart(config, config));
    config_free(config);

    struct rig *rig = rig_new(printed, FUZZ_CELLS, NULL);
    if (rig) {
        rig->step_us = 100 * MS_US;
        rig_request(rig, OPERATION_WRITE, (struct message){.id = 4352, .has_primary = true}, NULL,
                    -1);
        rig_run(rig, 400);
        rig_free(rig);
    }
    free(printed);
}
