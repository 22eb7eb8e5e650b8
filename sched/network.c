#include "sched/network.h"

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
    int order = COMPARE(a->area, b->area);
    return order ? order : COMPARE(a->cell->config.id, b->cell->config.id);
}

static void index_areas(struct network *network)
{
    size_t capacity = 0, count = 0;
    struct index_row *rows = grow(NULL, &capacity, 1, sizeof *rows);
    for (size_t i = 0; i < network->cell_count; i++) {
        struct cell *cell = network->cells[i];
        const struct cell_config *c = &cell->config;
        rows = grow(rows, &capacity, count + 3 + c->emergency_area_count, sizeof *rows);
        rows[count++] = (struct index_row){c->id, cell};
        const struct rat_config *radio = rat_configs[c->rat];
        rows[count++] = (struct index_row){radio->registration_area(c), cell};
        if (radio->node_identity)
            rows[count++] = (struct index_row){radio->node_identity(c), cell};
        for (uint32_t j = 0; j < c->emergency_area_count; j++)
            rows[count++] =
                (struct index_row){area_make(AREA_EMERGENCY, 0, c->emergency_areas[j]), cell};
    }
    qsort(rows, count, sizeof *rows, compare_rows);
    free(network->index);
    network->index = rows;
    network->index_count = count;
}

void network_index(struct network *network)
{
    free(network->by_name);
    network->by_name = new_copy(network->cells, network->cell_count * sizeof(struct cell *));
    qsort(network->by_name, network->cell_count, sizeof(struct cell *), compare_names);
    index_areas(network);
}
