#include "daemon/air_log.h"

#include <stdalign.h>

#include "sched/cell/setup.h"

#define CHUNK_OCTETS ((size_t)256 << 10)
/* Losses are noted in the order of their first frames, to within this. */
#define LOSS_DISORDER_US (10 * SECOND_US)

struct note {
    uint64_t node_digest;
    int64_t time_us;  /* when it was noted */
    int64_t epoch_us; /* when the node's frame 0 was, by the estimate at that time */
    uint32_t size;    /* of the data, in octets */
    bool is_loss;     /* the data is a struct loss, and not a packed Down */
    alignas(int64_t) uint8_t data[];
};

struct loss {
    frame_t first, last; /* `last` is NEVER if the link went down */
    uint32_t cell_id;
    bool text; /* it concerns the channels for which channel_is_text() holds, not the others */
};

static size_t note_size(size_t data_size)
{
    return sizeof(struct note) + ROUND_UP(data_size, alignof(struct note));
}

static const struct note *note_at(const struct air_chunk *chunk, size_t at)
{
    return at < chunk->size ? (const struct note *)(chunk->data + at) : NULL;
}

static const struct note *note_after(const struct air_chunk *chunk, const struct note *note)
{
    return note_at(chunk, (size_t)((const uint8_t *)note - chunk->data) + note_size(note->size));
}

static void append(struct air_chunk *chunk, const struct note *head, const void *data)
{
    size_t size = note_size(head->size);
    chunk->data = grow(chunk->data, &chunk->capacity, MAX(chunk->size + size, CHUNK_OCTETS), 1);
    memcpy(mempcpy(chunk->data + chunk->size, head, sizeof *head), data, head->size);
    chunk->size += size;
}

static uint64_t digest_of(const char *node)
{
    return hash_octets(HASH_START, node, strlen(node));
}

static void add_note(struct air_log *log, const struct node *node, bool is_loss, const void *data,
                     size_t size, int64_t now_us)
{
    if (log->chunks[log->current_chunk % log->chunk_count].size + note_size(size) > CHUNK_OCTETS)
        log->chunks[++log->current_chunk % log->chunk_count].size = 0;
    append(&log->chunks[log->current_chunk % log->chunk_count],
           &(struct note){digest_of(node->name), now_us, node->epoch_us, (uint32_t)size, is_loss},
           data);
}

void air_log_init(struct air_log *log, size_t octets)
{
    *log = (struct air_log){.chunk_count = octets / CHUNK_OCTETS};
    log->chunks = new_zeroed(log->chunk_count, sizeof *log->chunks);
    for (struct air_chunk *chunk = log->chunks; chunk < log->chunks + log->chunk_count; chunk++) {
        chunk->data = grow(NULL, &chunk->capacity, CHUNK_OCTETS, 1);
        explicit_bzero(chunk->data, CHUNK_OCTETS); /* page faults now, not during a warning */
    }
}

void air_log_free(struct air_log *log)
{
    for (size_t i = 0; i < log->chunk_count; i++)
        free(log->chunks[i].data);
    free(log->chunks);
}

void air_log_sent(struct air_log *log, const struct node *node, struct octets batch, int64_t now_us)
{
    add_note(log, node, false, batch.data, batch.size, now_us);
}

void air_log_lost(struct air_log *log, const struct node *node, const Iub__Late *late,
                  int64_t now_us)
{
    struct loss loss = {late->first_frame, late->last_frame, late->cell, late->text};
    add_note(log, node, true, &loss, sizeof loss, now_us);
}

struct air_excerpt air_excerpt_of(const struct cell *cell)
{
    struct air_excerpt excerpt = {.setup = NEW(struct cell_setup),
                                  .node_digest = digest_of(cell->config.node)};
    cell_describe(cell, excerpt.setup);
    return excerpt;
}

bool air_excerpt_fill(struct air_excerpt *excerpt, const struct air_log *log)
{
    uint64_t oldest = log->current_chunk - MIN(log->current_chunk, log->chunk_count - 1);
    excerpt->next_chunk = MAX(excerpt->next_chunk, oldest);
    const struct air_chunk *chunk = &log->chunks[excerpt->next_chunk % log->chunk_count];
    for (const struct note *note = note_at(chunk, 0); note; note = note_after(chunk, note))
        if (note->node_digest == excerpt->node_digest)
            append(&excerpt->notes, note, note->data);
    bool has_caught_up = excerpt->next_chunk++ == log->current_chunk;
    return has_caught_up || ++excerpt->chunks_read >= 2 * log->chunk_count;
}

struct replay {
    const struct note **losses; /* this cell's, in order */
    size_t loss_count, loss_capacity;
    size_t first_loss; /* the losses before it are too old for any block still to come */
    int64_t epoch_us;  /* that of the latest note */
    int64_t from_us;   /* earlier blocks are left out */
    int64_t last_us;   /* the time of the latest block */
    void (*take)(void *user, const struct block *block, int64_t time_us);
    void *user;
};

/* A loss concerns only frames before it was noted. Under load, those can be long before. */
static bool is_lost(struct replay *r, const struct block *block, int64_t time_us)
{
    while (r->first_loss < r->loss_count && r->losses[r->first_loss]->time_us < time_us - FRAME_US)
        r->first_loss++;
    for (size_t i = r->first_loss; i < r->loss_count; i++) {
        const struct loss *loss = (const struct loss *)r->losses[i]->data;
        if (r->losses[i]->epoch_us + loss->first * FRAME_US > time_us + LOSS_DISORDER_US)
            return false;
        if (loss->text != channel_is_text(block->channel))
            continue;
        if (block->frame >= loss->first && block->frame <= loss->last)
            return true;
        if (loss->last == NEVER) /* the link went down, and the next one counts frames anew */
            return false;
    }
    return false;
}

static void on_block(void *user, const struct block *block)
{
    struct replay *r = user;
    /* The epoch is an estimate, and a better one must not put a block before an earlier block. */
    int64_t time_us = r->last_us = MAX(r->last_us, r->epoch_us + block_time_us(block));
    if (!is_lost(r, block, time_us) && time_us >= r->from_us)
        r->take(r->user, block, time_us);
}

static const struct loss *loss_in(const struct note *note, uint32_t cell_id)
{
    const struct loss *loss = (const struct loss *)note->data;
    return note->is_loss && loss->cell_id == cell_id ? loss : NULL;
}

void air_excerpt_play(const struct air_excerpt *excerpt, int64_t from_us, int64_t until_us,
                      void (*take)(void *user, const struct block *block, int64_t time_us),
                      void *user)
{
    const struct air_chunk *notes = &excerpt->notes;
    struct replay r = {.from_us = from_us, .take = take, .user = user};
    for (const struct note *note = note_at(notes, 0); note; note = note_after(notes, note)) {
        if (loss_in(note, excerpt->setup->message.id)) {
            r.losses = grow(r.losses, &r.loss_capacity, r.loss_count + 1, sizeof(struct note *));
            r.losses[r.loss_count++] = note;
        }
    }
    struct playout playout = {0};
    struct message_space space = {0};
    for (const struct note *note = note_at(notes, 0); note && note->time_us < until_us;
         note = note_after(notes, note)) {
        r.epoch_us = note->epoch_us;
        frame_t frame = (note->time_us - r.epoch_us) / FRAME_US;
        playout_play(&playout, frame, on_block, &r);
        const struct loss *loss = loss_in(note, excerpt->setup->message.id);
        if (loss && loss->last == NEVER) /* the link went down */
            playout_free(&playout);
        const Iub__Down *down = note->is_loss
                                    ? NULL
                                    : node_link_unpack(&space, &iub__down__descriptor,
                                                       (struct octets){note->data, note->size});
        for (size_t i = 0; down && i < down->n_plans; i++)
            if (down->plans[i]->cell == excerpt->setup->message.id)
                playout_add(&playout, down, i, frame, (struct lateness[2]){0});
    }
    playout_play(&playout, (until_us - r.epoch_us) / FRAME_US, on_block, &r);
    playout_free(&playout);
    message_space_free(&space);
    free(r.losses);
}

void air_excerpt_free(struct air_excerpt *excerpt)
{
    free(excerpt->setup);
    free(excerpt->notes.data);
}
