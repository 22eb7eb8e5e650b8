/* Model phones. They listen only when a real one would, and where the standard lets a phone choose
 * they make the choice that helps the network least. They know what they have decoded, and the
 * few parameters that docs/node-link.md lists. A block is decoded once in a cell; each phone then
 * gets it or not. */
#pragma once

#include "tools/nodeb/simulator.h"

#define EVENTS (IUB__REPORT__EVENT__PAGING_OCCASION + 1)

/* Sets of a group's phones, one bit each. */
#define FOR_EACH_PHONE(phone, set, count)                                                          \
    for (uint32_t phone = set_next(set, 0, count); (phone) < (count);                              \
         (phone) = set_next(set, (phone) + 1, count))

static inline uint64_t *set_new(uint32_t count)
{
    return new_zeroed(howmany(count, 64), sizeof(uint64_t));
}

static inline bool set_has(const uint64_t *set, uint32_t phone)
{
    return set[phone / 64] >> phone % 64 & 1;
}

static inline void set_put(uint64_t *set, uint32_t phone, bool value)
{
    set[phone / 64] = (set[phone / 64] & ~(UINT64_C(1) << phone % 64)) | (uint64_t)value
                                                                             << phone % 64;
}

static inline uint32_t set_next(const uint64_t *set, uint32_t from, uint32_t count)
{
    for (; from < count; from = (from | 63) + 1)
        if (set[from / 64] >> from % 64)
            return from + (uint32_t)__builtin_ctzll(set[from / 64] >> from % 64);
    return count;
}

/* Takes an array with an item for each phone, or NULL, and returns it for another count. */
static inline void *phones_resized(void *items, size_t item_size, uint32_t old_count,
                                   uint32_t count)
{
    uint8_t *resized = items ? new_zeroed(count, item_size) : NULL;
    for (uint32_t i = 0; items && i < count; i++)
        memcpy(resized + i * item_size, (uint8_t *)items + i % old_count * item_size, item_size);
    free(items);
    return resized;
}

/* A group's memory of one primary notification or text (TS 23.041 8.2). */
struct sighting {
    struct sighting *next;
    uint16_t message_id, serial;
    bool is_text;
    uint32_t plmn;
    int64_t first_us; /* on the simulator's clock */
    uint32_t got_count;
    uint32_t report_round, report[EVENTS]; /* the open reports' places, plus one */
    struct assembly *assembly;             /* LTE: segments on their way */
    uint8_t *refusals; /* the event for which each phone last did not show it; NULL if none has */
    uint64_t got[];    /* the phones that have shown it */
};

/* Phones of one kind: a single one, or one for every listening phase. */
struct group {
    struct group *next;
    struct sim_cell *cell;
    char name[PHONES_NAME_SIZE];
    enum phone_state state;
    bool etws, security, authenticated, cbs_always;
    bool every_phase; /* or else it is one phone */
    Iub__Phones__Audience audience;
    uint32_t ignore_pages_s;
    int64_t *ignores_until_us; /* each phone's, on the simulator's clock; NULL if none ever has */
    uint32_t trusted_plmns[WORDS_MAX], trusted_count;
    uint32_t count;
    uint32_t first_id; /* phone i has the IMSI or RNTI first_id + i, as far as timing goes */
    uint32_t first_ue_id;
    uint32_t loss_percent;
    uint64_t loss_key;
    bool absent;

    struct move {
        int64_t at_us;
        char cell[NAME_SIZE];
    } * moves;
    size_t move_count, next_move;

    struct sighting *sightings;
    struct umts_phones *umts;
    struct lte_phones *lte;
};

/* population.c: who is in which cell */
/* After the cell's parameters have changed. Phones that stay keep their memory. */
void population_update(struct sim_cell *cell);
void population_free(struct sim_cell *cell);
/* Lets phones connect and reselect as their times come. */
void population_move(struct sim_node *node, int64_t now_us);
/* Fills in `state`, which population_state_free() releases. */
void population_state(const struct sim_cell *cell, Iub__CellState *state);
void population_state_free(Iub__CellState *state);

/* Times from here on are on the node's clock. */

/* memory.c: duplicate detection */
/* NULL if the group has none. */
struct sighting *sighting_find(struct group *group, uint16_t message_id, uint16_t serial,
                               bool is_text);
struct sighting *sighting_of(struct group *group, uint16_t message_id, uint16_t serial,
                             bool is_text);
/* Gives the group another count. A phone that is added remembers what one of the others does. */
void memory_resize(struct group *group, uint32_t count);
void memory_free(struct group *group);

/* A whole text as a cell's phones decoded it. It borrows the octets. */
struct text {
    uint8_t dcs;
    struct octets content, coordinates;
    uint64_t digest, coordinates_digest;
    bool can_show;
};
struct text text_decoded(uint8_t dcs, struct octets content, struct octets coordinates);

/* reports.c: telling the daemon */
struct happening {
    Iub__Report__Event event;
    int64_t time_us;
    const struct text *text; /* or NULL */
    Iub__Report__Authentication authentication;
};
void phone_report(struct group *group, uint32_t phone, struct sighting *sighting,
                  struct happening what);

/* security.c */
bool phone_wants_security(const struct group *group);
/* ALERTED if the checks pass, or else why they do not. */
Iub__Report__Event security_check(const struct group *group, const struct primary *primary,
                                  int64_t time_us);
void phone_start_ignoring_pages(struct group *group, uint32_t phone, int64_t time_us);
bool phone_ignores_pages(const struct group *group, uint32_t phone, int64_t time_us);

/* upper_layers.c: what a phone does with what RRC and BMC hand it */
/* Whether the phone has neither shown nor refused this primary notification, and would heed it. */
bool phone_finds_new(struct group *group, uint32_t phone, const struct primary *primary);
/* Whether no phone of the group would do anything on being handed it. */
bool phones_are_done_with(struct group *group, const struct primary *primary);
/* Returns whether it alerts its user. */
bool phone_take_primary(struct group *group, uint32_t phone, const struct primary *primary,
                        int64_t time_us);
/* False for a text that these phones have no use for, and do not report on. */
bool phones_want_text(struct group *group, uint16_t message_id, uint16_t serial);
void phone_take_text(struct group *group, uint32_t phone, struct sighting *sighting,
                     const struct text *text, int64_t time_us);
/* Reports why the phone does not show it, unless it has said so before. */
void phone_refuse(struct group *group, uint32_t phone, struct sighting *sighting,
                  struct happening why);

/* umts_phones.c and lte_phones.c */
struct phone_model {
    /* How many listening phases the state has in the cell; 0 if the cell has no such state. */
    uint32_t (*count)(const struct sim_cell *cell, enum phone_state state);
    /* The group has come into its cell, and knows nothing of it. */
    void (*camp)(struct group *group, frame_t frame);
    /* The group's count is about to change. */
    void (*resize)(struct group *group, uint32_t count);
    /* The cell has been set up, for the first time or again. */
    void (*start_cell)(struct sim_cell *cell, frame_t frame);
    void (*hear)(struct sim_cell *cell, const struct block *block);
    void (*free_group)(struct group *group);
    void (*free_cell)(struct sim_cell *cell);
};
extern const struct phone_model umts_model, lte_model;

static inline const struct phone_model *model_of(const struct sim_cell *cell)
{
    return cell->is_lte ? &lte_model : &umts_model;
}

void umts_expire_timers(struct sim_cell *cell, frame_t frame);
/* False for a phone without a DCCH. */
bool umts_describe_ue(const struct group *group, uint32_t phone, Iub__Ue *ue);
void assembly_free(struct sighting *sighting);

/* The octets that were last decoded into some place. Cells mostly repeat themselves and each other,
 * and the same octets always decode to the same. */
struct last_decoded {
    size_t size;
    uint8_t data[BLOCK_MAX_OCTETS];
    bool failed;
};

/* Returns whether `message` differs from the last, which it then becomes. */
static inline bool needs_decoding(struct last_decoded *last, struct octets message)
{
    if (last->size && octets_equal(message, (struct octets){last->data, last->size}))
        return false;
    last->size = message.size <= sizeof last->data ? message.size : 0;
    if (last->size)
        memcpy(last->data, message.data, last->size);
    return true;
}

/* Seeded, and the same however the simulator's ticks fall. */
static inline bool phone_loses(const struct group *group, uint32_t phone, Iub__Channel channel,
                               frame_t frame)
{
    if (!group->loss_percent)
        return false;
    const int64_t block[] = {phone, channel, frame};
    return (hash_octets(group->loss_key, block, sizeof block) >> 16) % 100 < group->loss_percent;
}

/* The first phone whose identity is `residue` modulo `modulus`; the others follow `modulus` apart.
 */
static inline uint32_t first_with(const struct group *group, uint32_t residue, uint32_t modulus)
{
    return group->first_id ? (residue + modulus - group->first_id % modulus) % modulus : residue;
}
