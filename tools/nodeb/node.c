/* A node's side of the link, and its way through the frames. */
#include "tools/nodeb/phones.h"

#define REPORT_US (400 * MS_US)
#define HEARTBEAT_US (1500 * MS_US) /* early, to leave time for a stall and a lost packet */
#define SAVE_US SECOND_US
#define SFN_US (SFN_FRAMES * FRAME_US)

int64_t node_clock_us(const struct sim_node *node, int64_t simulator_us)
{
    int64_t elapsed_us = simulator_us - node->simulator->start_us;
    return node->clock_offset_us + elapsed_us + elapsed_us * node->drift_ppm / SECOND_US;
}

int64_t simulator_clock_us(const struct sim_node *node, int64_t node_us)
{
    int64_t elapsed_us = node_us - node->clock_offset_us;
    return node->simulator->start_us + elapsed_us -
           elapsed_us * node->drift_ppm / (SECOND_US + node->drift_ppm);
}

/* The first frame that has not begun. */
static frame_t open_frame(const struct sim_node *node, int64_t now_us)
{
    return node_clock_us(node, now_us) / FRAME_US + 1;
}

struct sim_node *simulator_add_node(struct simulator *s, const char *name)
{
    struct sim_node *node = NEW(struct sim_node);
    *node = (struct sim_node){.simulator = s, .next_move_us = NEVER, .report_round = 1};
    snprintf(node->name, sizeof node->name, "%s", name);
    /* Real nodes are not synchronised, within a frame either. */
    node->clock_offset_us = (int64_t)((hash_octets(HASH_START, name, strlen(name)) >> 8) % SFN_US);
    for (const struct node_config *c = s->config->nodes;
         c && c < s->config->nodes + s->config->node_count; c++) {
        if (strcmp(c->name, name) != 0)
            continue;
        node->drift_ppm = c->drift_ppm;
        if (c->frame_offset != UNSET)
            node->clock_offset_us = c->frame_offset * FRAME_US;
    }
    s->nodes = grow(s->nodes, &s->node_capacity, s->node_count + 1, sizeof(struct sim_node *));
    return s->nodes[s->node_count++] = node;
}

static void radiate(struct sim_cell *cell, const struct block *block)
{
    if (cell->capture)
        capture_block(cell->capture, block,
                      simulator_clock_us(cell->node, block_time_us(block)) +
                          cell->node->simulator->unix_offset_us);
    if (cell->groups)
        model_of(cell)->hear(cell, block);
}

static void on_block(void *user, const struct block *block)
{
    struct sim_cell *cell = user;
    const struct simulator *s = cell->node->simulator;
    if (!s->on_block) {
        radiate(cell, block);
        return;
    }
    struct block changed = *block;
    if (s->on_block(s->user, cell->name, &changed))
        radiate(cell, &changed);
}

static void play_cell(struct sim_cell *cell, frame_t until)
{
    playout_play(&cell->playout, until, on_block, cell);
    if (cell->capture)
        capture_flush(cell->capture);
    if (cell->umts_reception)
        umts_expire_timers(cell, until);
}

void node_play(struct sim_node *node, int64_t now_us)
{
    node->simulator->now_us = node->played_us = now_us;
    frame_t current = open_frame(node, now_us) - 1;
    for (size_t i = 0; i < node->cell_count; i++)
        play_cell(node->cells[i], current);
}

static void clear_reports(struct sim_node *node)
{
    while (node->report_count > 0) {
        Iub__Report *report = &node->reports[--node->report_count].report;
        free(report->steps_ms);
        free(report->content.data);
        free(report->coordinates.data);
    }
    node->report_round++;
}

static void send_up(struct sim_node *node, Iub__Up *up, int64_t now_us)
{
    up->time_us = node_clock_us(node, now_us);
    up->unreported_us = now_us - node->reported_us;
    up->stamp = node->stamp;
    node->spoke_us = now_us;
    node->owes_answer = false;
    node->simulator->send(node->link, node_link_pack(&node->simulator->out, &up->base));
}

static void send_reports(struct sim_node *node, int64_t now_us)
{
    enum { IN_ONE_MESSAGE = 64 }; /* well under the size limit, texts included */
    Iub__Report *pointers[IN_ONE_MESSAGE];
    size_t sent = 0;
    do {
        Iub__Up up = IUB__UP__INIT;
        for (up.reports = pointers; sent < node->report_count && up.n_reports < IN_ONE_MESSAGE;
             sent++)
            pointers[up.n_reports++] = &node->reports[sent].report;
        if (sent == node->report_count)
            node->reported_us = node->played_us;
        send_up(node, &up, now_us);
    } while (sent < node->report_count);
    clear_reports(node);
}

static void send_cell_states(struct sim_node *node, int64_t now_us)
{
    Iub__CellState states[NODE_CELLS_MAX], *pointers[NODE_CELLS_MAX];
    Iub__Up up = IUB__UP__INIT;
    up.cells = pointers;
    for (size_t i = 0; i < node->cell_count; i++) {
        struct sim_cell *cell = node->cells[i];
        if (cell->running && cell->state_changed) {
            population_state(cell, pointers[up.n_cells] = &states[up.n_cells]);
            up.n_cells++;
        }
        cell->state_changed = false;
    }
    if (up.n_cells)
        send_up(node, &up, now_us);
    while (up.n_cells > 0)
        population_state_free(&states[--up.n_cells]);
}

void node_speak(struct sim_node *node, int64_t now_us)
{
    node_play(node, now_us);
    if (node->link)
        send_reports(node, now_us);
}

/* What the node has played or said cannot be taken back. */
static int64_t never_backwards(const struct sim_node *node, int64_t time_us)
{
    return MAX(time_us, MAX(node->played_us, node->spoke_us));
}

void node_keep_alive(struct sim_node *node, int64_t now_us)
{
    now_us = never_backwards(node, now_us);
    if (node->link && now_us >= node->spoke_us + HEARTBEAT_US)
        send_up(node, &(Iub__Up)IUB__UP__INIT, now_us);
}

void node_tick(struct sim_node *node, int64_t now_us)
{
    now_us = never_backwards(node, now_us);
    node_play(node, now_us);
    if (now_us >= node->next_move_us)
        population_move(node, now_us);
    if (node->simulator->pcap_dir && now_us >= node->saved_us + SAVE_US) {
        node->saved_us = now_us;
        for (size_t i = 0; i < node->cell_count; i++)
            cell_capture_save(node->cells[i]);
    }
    if (!node->link)
        return;
    send_cell_states(node, now_us);
    int64_t pause_us = node->report_count ? REPORT_US : HEARTBEAT_US - node->simulator->tick_us;
    if (node->owes_answer || now_us >= node->spoke_us + pause_us)
        send_reports(node, now_us);
}

void node_connected(struct sim_node *node, void *link, int64_t now_us)
{
    Iub__Hello hello = IUB__HELLO__INIT;
    Iub__Up up = IUB__UP__INIT;
    hello.version = IUB_VERSION;
    hello.name = node->name;
    up.hello = &hello;
    node->link = link;
    node->digest_sent = 0;
    node->reported_us = now_us;
    node->stamp = 0;
    clear_reports(node);
    send_up(node, &up, now_us);
}

static void stop_cell(struct sim_cell *cell, frame_t open)
{
    playout_cancel(&cell->playout, open);
    play_cell(cell, open);
    cell_capture_save(cell);
    cell->running = false;
}

void node_disconnected(struct sim_node *node, int64_t now_us)
{
    node->simulator->now_us = node->played_us = now_us;
    for (size_t i = 0; i < node->cell_count; i++)
        stop_cell(node->cells[i], open_frame(node, now_us));
    node->link = NULL;
}

static bool is_cycle(uint32_t frames, uint32_t most)
{
    return frames > 0 && frames <= most && (frames & (frames - 1)) == 0;
}

static bool settings_are_valid(const Iub__Cell *c)
{
    const Iub__Umts *u = c->umts;
    if (!c->name[0] || strlen(c->name) >= NAME_SIZE || !is_cycle(c->paging_frames, 512) ||
        !u == !c->lte)
        return false;
    if (c->lte)
        return is_cycle(c->lte->nb, MIN(4 * c->paging_frames, 1024));
    return is_cycle(u->utran_paging_frames, 512) && u->np % 18 == 0 && is_cycle(u->np / 18, 8) &&
           (u->pch_lanes | u->fach_lanes) >> SCCPCH_MAX == 0 && u->fach_measurement_k <= 12 &&
           u->common_h_rntis <= 4 && (!u->hs_drx_cycle || is_cycle(u->hs_drx_cycle, 32)) &&
           (u->common_h_rntis || (!u->hs_paging && !u->hs_drx_cycle));
}

static void start_cell(struct sim_cell *cell, Iub__Cell *settings, frame_t open)
{
    cell->id = settings->id;
    settings->id = 0;
    struct octets packed = node_link_pack(&cell->node->simulator->out, &settings->base);
    uint64_t hash = hash_octets(HASH_START, packed.data, packed.size);
    if (hash != cell->settings_hash) {
        if (cell->is_lte != (settings->lte != NULL))
            population_free(cell);
        cell->settings_hash = hash;
        cell->plmn = settings->plmn;
        cell->paging_frames = settings->paging_frames;
        cell->is_lte = settings->lte;
        cell->umts = settings->umts ? *settings->umts : (Iub__Umts){0};
        cell->lte = settings->lte ? *settings->lte : (Iub__Lte){0};
        population_update(cell);
    }
    model_of(cell)->start_cell(cell, open);
    cell_capture_open(cell);
    cell->running = cell->state_changed = true;
}

static struct sim_cell *cell_named(struct sim_node *node, const char *name)
{
    for (size_t i = 0; i < node->cell_count; i++)
        if (strcmp(node->cells[i]->name, name) == 0)
            return node->cells[i];
    return NULL;
}

static void free_cell(struct sim_cell *cell)
{
    population_free(cell);
    capture_free(cell->capture);
    playout_free(&cell->playout);
    free(cell->file.data);
    free(cell);
}

static const char *take_setup(struct sim_node *node, const Iub__Setup *setup, int64_t now_us)
{
    if (setup->version != IUB_VERSION || setup->n_cells > NODE_CELLS_MAX)
        return "the daemon speaks another version of the link";
    for (size_t i = 0; i < setup->n_cells; i++)
        if (!settings_are_valid(setup->cells[i]))
            return "the daemon set up a cell with impossible parameters";
    node_speak(node, now_us); /* reports refer to their cells */

    frame_t open = open_frame(node, now_us);
    size_t kept = 0;
    for (size_t i = 0; i < node->cell_count; i++) {
        struct sim_cell *cell = node->cells[i];
        size_t at = 0;
        while (at < setup->n_cells && strcmp(setup->cells[at]->name, cell->name) != 0)
            at++;
        if (at == setup->n_cells || setup->cells[at]->id != cell->id)
            stop_cell(cell, open);
        if (at == setup->n_cells)
            free_cell(cell);
        else
            node->cells[kept++] = cell;
    }
    clear_reports(node);
    node->cell_count = kept;
    node->cells =
        must(reallocarray(node->cells, kept + setup->n_cells + 1, sizeof(struct sim_cell *)));
    for (size_t i = 0; i < setup->n_cells; i++) {
        struct sim_cell *cell = cell_named(node, setup->cells[i]->name);
        if (!cell) {
            cell = node->cells[node->cell_count++] = NEW(struct sim_cell);
            cell->node = node;
            snprintf(cell->name, sizeof cell->name, "%s", setup->cells[i]->name);
        }
        if (!cell->running)
            start_cell(cell, setup->cells[i], open);
    }
    node->refusal[0] = '\0';
    send_cell_states(node, now_us);
    return NULL;
}

static const char *take_plans(struct sim_node *node, const Iub__Down *down, int64_t now_us)
{
    Iub__Late late[2 * NODE_CELLS_MAX], *pointers[2 * NODE_CELLS_MAX];
    Iub__Up up = IUB__UP__INIT;
    up.late = pointers;
    if (down->n_plans > NODE_CELLS_MAX)
        return "the daemon sent more plans than a node has cells";
    for (size_t i = 0; i < down->n_plans; i++) {
        const Iub__Plan *plan = down->plans[i];
        size_t at = 0;
        while (at < node->cell_count && node->cells[at]->id != plan->cell)
            at++;
        if (at == node->cell_count || !node->cells[at]->running)
            continue;
        struct lateness lost[2] = {0};
        if (!playout_add(&node->cells[at]->playout, down, i, open_frame(node, now_us), lost))
            return "the daemon sent a plan that breaks the link's rules";
        for (int text = 0; text < 2; text++) {
            if (!lost[text].any)
                continue;
            Iub__Late *report = pointers[up.n_late] = &late[up.n_late];
            iub__late__init(report);
            report->cell = plan->cell;
            report->first_frame = lost[text].first;
            report->last_frame = lost[text].last;
            report->text = text;
            up.n_late++;
        }
    }
    if (up.n_late)
        send_up(node, &up, now_us);
    return NULL;
}

const char *node_receive(struct sim_node *node, struct octets message, int64_t arrival_us)
{
    int64_t now_us = never_backwards(node, arrival_us);
    const Iub__Down *down = node_link_unpack(&node->simulator->in, &iub__down__descriptor, message);
    if (!down)
        return "the daemon sent something that is not a message of iub.proto";
    node->simulator->messages++;
    node->stamp = down->stamp;
    node->owes_answer |= down->wants_answer;
    if (down->refusal[0] && strncmp(down->refusal, node->refusal, sizeof node->refusal - 1) != 0) {
        snprintf(node->refusal, sizeof node->refusal, "%s", down->refusal);
        log_about(LOG_WARNING, (struct subject){.node = node->name}, "refused: %s", node->refusal);
    }
    const char *error = down->setup ? take_setup(node, down->setup, now_us) : NULL;
    return error ? error : take_plans(node, down, now_us);
}

void node_free(struct sim_node *node, int64_t now_us)
{
    node_disconnected(node, now_us);
    while (node->cell_count > 0)
        free_cell(node->cells[--node->cell_count]);
    clear_reports(node);
    free(node->reports);
    free(node->cells);
    free(node);
}

void simulator_free(struct simulator *s, int64_t now_us)
{
    for (size_t i = 0; i < s->node_count; i++)
        node_free(s->nodes[i], now_us);
    free(s->nodes);
    message_space_free(&s->in);
    message_space_free(&s->out);
}
