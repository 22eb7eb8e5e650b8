#include "sched/network.h"

#include "sched/delivery.h"

static int compare_names(const void *a, const void *b)
{
    /* Nodes and cells both begin with their names. */
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void *find_by_name(const void *sorted, size_t count, const char *name)
{
    void *const *found = count ? bsearch(&name, sorted, count, sizeof name, compare_names) : NULL;
    return found ? *found : NULL;
}

struct node *network_node(const struct network *network, const char *name)
{
    return find_by_name(network->nodes, network->node_count, name);
}

struct cell *network_cell(const struct network *network, const char *name)
{
    return find_by_name(network->by_name, network->cell_count, name);
}

const struct index_row *network_area(const struct network *network, area_t area, size_t *count)
{
    size_t low = 0, high = network->index_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (network->index[middle].area < area)
            low = middle + 1;
        else
            high = middle;
    }
    while (high < network->index_count && network->index[high].area == area)
        high++;
    *count = high - low;
    return network->index + low;
}

static int compare_rows(const void *left, const void *right)
{
    const struct index_row *a = left, *b = right;
    area_t x = a->area == b->area ? a->cell->config.id : a->area;
    area_t y = a->area == b->area ? b->cell->config.id : b->area;
    return (x > y) - (x < y);
}

static void build_index(struct network *network)
{
    size_t capacity = 0, count = 0;
    struct index_row *rows = grow(NULL, &capacity, 1, sizeof *rows);
    for (size_t i = 0; i < network->cell_count; i++) {
        struct cell *cell = network->cells[i];
        const struct cell_config *c = &cell->config;
        rows = grow(rows, &capacity, count + 3 + c->emergency_area_count, sizeof *rows);
        rows[count++] = (struct index_row){c->id, cell};
        area_t lai = area_make(AREA_LAI, area_plmn(c->id), area_code(c->id) >> 16);
        rows[count++] = (struct index_row){c->rat == RAT_UMTS ? lai : c->tai, cell};
        if (c->rat == RAT_LTE)
            rows[count++] = (struct index_row){cell_enb(c), cell};
        for (uint32_t j = 0; j < c->emergency_area_count; j++)
            rows[count++] =
                (struct index_row){area_make(AREA_EMERGENCY, 0, c->emergency_areas[j]), cell};
    }
    qsort(rows, count, sizeof *rows, compare_rows);
    free(network->index);
    network->index = rows;
    network->index_count = count;
}

static struct radio *make_radios(struct network_config config)
{
    struct radio *radios = new_zeroed(config.profile_count, sizeof *radios);
    for (size_t i = 0; i < config.profile_count; i++) {
        struct radio *radio = &radios[i];
        const struct profile *p = &config.profiles[i];
        radio->profile = *p;
        radio->cycle_frames[RAT_UMTS] = profile_cycle_frames(p, RAT_UMTS);
        radio->cycle_frames[RAT_LTE] = profile_cycle_frames(p, RAT_LTE);
        radio->fach_lanes = profile_fach_lanes(p);
        radio->fach_blocks = profile_fach_blocks(p);
        radio->pich_size = pich_all(radio->pich, p->np);
        for (unsigned position = 0; position < WARNING_SIBS; position++)
            radio->si_offset_ms[position] = profile_si_offset_ms(p, position + 1);
    }
    return radios;
}

/* Whether the cell can go on sending as it is. Emergency areas are only a way to find it. */
static bool same_on_air(const struct cell *cell, const struct cell_config *config,
                        const struct profile *profile)
{
    size_t from = offsetof(struct profile, paging_cycle_ms);
    return strcmp(cell->config.node, config->node) == 0 && cell->config.id == config->id &&
           cell->config.tai == config->tai &&
           memcmp((const char *)&cell->radio->profile + from, (const char *)profile + from,
                  sizeof *profile - from) == 0;
}

static void take_off_air(struct cell *cell, struct network_watcher watcher)
{
    if (watcher.cell_leaving)
        watcher.cell_leaving(watcher.user, cell);
    cell_disconnect(cell);
    cell->node->reconfigured = true;
}

/* The cell for a row of the new list: the one of that name, if there is one. */
static struct cell *adopt(struct network *network, const struct cell_config *config,
                          const struct radio *radio, struct network_watcher watcher)
{
    struct cell *cell = network_cell(network, config->name);
    bool known = cell && cell->config.rat == config->rat;
    bool same = known && same_on_air(cell, config, &radio->profile);
    if (known && !same)
        take_off_air(cell, watcher);
    cell = known ? cell_ref(cell) : cell_new(config);
    cell->config = *config;
    cell->radio = radio;
    cell->request_number = UINT64_MAX; /* marks it as staying */
    if (!same) {
        cell->id = ++network->last_cell_id;
        cell->node = NULL;
        struct scheduler scheduler = cell_scheduler(cell);
        pass_ops(&scheduler)->reset(&scheduler);
        cell_readmit(cell);
    }
    return cell;
}

static int compare_by_node(const void *left, const void *right)
{
    const struct cell *a = *(struct cell *const *)left, *b = *(struct cell *const *)right;
    int order = strcmp(a->config.node, b->config.node);
    return order ? order : (a->config.id > b->config.id) - (a->config.id < b->config.id);
}

/* Gives `cells`, sorted by node, their nodes. Old nodes that stay are marked by their cells. */
static struct node **gather_nodes(struct network *network, struct cell **cells, size_t count,
                                  size_t *node_count)
{
    struct node **nodes = new_zeroed(count, sizeof(struct node *)), *node = NULL;
    *node_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct cell *cell = cells[i];
        if (!node || strcmp(node->name, cell->config.node) != 0) {
            node = network_node(network, cell->config.node);
            if (!node || node->rat != cell->config.rat)
                node = NEW(struct node);
            memcpy(node->name, cell->config.node, NAME_SIZE);
            node->network = network;
            node->rat = cell->config.rat;
            node->cells = cells + i;
            node->cell_count = 0;
            node->request_number = UINT64_MAX;
            node->index = (*node_count)++;
            nodes[node->index] = node;
        }
        node->reconfigured |= cell->node != node;
        node->cell_count++;
        cell->node = node;
    }
    return nodes;
}

void network_configure(struct network *network, struct network_config config,
                       struct network_watcher watcher)
{
    for (size_t i = 0; i < network->node_count; i++) {
        network->nodes[i]->reconfigured = false;
        network->nodes[i]->request_number = 0;
    }
    for (size_t i = 0; i < network->cell_count; i++)
        network->cells[i]->request_number = 0;

    struct radio *radios = make_radios(config);
    struct cell **cells = new_zeroed(config.cell_count, sizeof(struct cell *));
    for (size_t i = 0; i < config.cell_count; i++)
        cells[i] = adopt(network, &config.cells[i], &radios[config.cells[i].profile], watcher);
    for (size_t i = 0; i < network->cell_count; i++) {
        struct cell *cell = network->cells[i];
        if (cell->request_number == UINT64_MAX)
            continue;
        take_off_air(cell, watcher);
        cell_clear(cell, RECORD_REMOVED);
        cell->node = NULL;
        cell->radio = NULL;
    }
    for (size_t i = 0; i < network->cell_count; i++)
        cell_unref(network->cells[i]);

    qsort(cells, config.cell_count, sizeof(struct cell *), compare_by_node);
    size_t node_count;
    struct node **nodes = gather_nodes(network, cells, config.cell_count, &node_count);
    for (size_t i = 0; i < network->node_count; i++) {
        struct node *node = network->nodes[i];
        if (node->request_number == UINT64_MAX)
            continue;
        node->cell_count = 0;
        if (watcher.node_leaving)
            watcher.node_leaving(watcher.user, node);
        free(node);
    }

    free(network->nodes);
    free(network->cells);
    free(network->by_name);
    free(network->radios);
    network->nodes = nodes;
    network->node_count = node_count;
    network->cells = cells;
    network->cell_count = config.cell_count;
    network->radios = radios;
    network->by_name = new_copy(cells, config.cell_count * sizeof(struct cell *));
    qsort(network->by_name, config.cell_count, sizeof(struct cell *), compare_names);
    build_index(network);
}

static void free_warnings(struct warning *first)
{
    for (struct warning *next; first; first = next) {
        next = first->next;
        warning_free(first);
    }
}

void network_free(struct network *network)
{
    network_configure(network, (struct network_config){0}, (struct network_watcher){0});
    free_warnings(network->warnings);
    free_warnings(network->unaccepted);
    populations_free(network);
    free(network->nodes);
    free(network->cells);
    free(network->by_name);
    free(network->radios);
    free(network->index);
}
