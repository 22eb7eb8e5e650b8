/* Any octets as a cell list. Each cell of one that passes can be found again. */
#include "tests/fuzz/support.h"

#include "base/utf8.h"
#include "lib/config/cell_list.h"
#include "lib/config/parser.h"
#include "lib/config/sections.h"
#include "sched/configure.h"

FUZZ(input)
{
    static const char settings[] = "[daemon]\ncells = cells.csv\n[profile tdd]\n" FUZZ_PROFILES;
    struct problem problem;
    struct config *c = must(config_parse(
        "fuzz", (struct octets){(const uint8_t *)settings, strlen(settings)}, &problem));
    if (cell_list_parse(c, input, &problem)) {
        struct network network = {0};
        network_configure(
            &network,
            (struct network_config){c->profiles, c->profile_count, c->cells, c->cell_count},
            (struct network_watcher){0});
        for (const struct cell_config *cell = c->cells; cell < c->cells + c->cell_count; cell++) {
            size_t count;
            const struct index_row *row = network_area(&network, cell->id, &count);
            REQUIRE(count == 1 && row->cell == network_cell(&network, cell->name));
            REQUIRE(utf8_valid(cell->name) && utf8_valid(cell->node));
        }
        network_free(&network);
    } else {
        require_readable(&problem);
    }
    config_free(c);
}
