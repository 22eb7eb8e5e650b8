/* What phones remember of the warnings that they have met, to detect duplicates (TS 23.041 8.2). */
#include "tools/nodeb/phones.h"

#define SIGHTINGS_MAX 256
#define HOUR_US (3600 * SECOND_US)

static struct sighting *sighting_new(uint32_t phones)
{
    return new_zeroed(1, sizeof(struct sighting) + howmany(phones, 64) * sizeof(uint64_t));
}

static void sighting_free(struct sighting *sighting)
{
    assembly_free(sighting);
    free(sighting->refusals);
    free(sighting);
}

void memory_free(struct group *group)
{
    for (struct sighting *next; group->sightings; group->sightings = next) {
        next = group->sightings->next;
        sighting_free(group->sightings);
    }
    free(group->ignores_until_us);
}

static bool has_elapsed(const struct sighting *s, int64_t now_us)
{
    char plmn[AREA_TEXT_SIZE];
    if (now_us <= s->first_us + HOUR_US)
        return false;
    plmn_format(s->plmn, plmn);
    bool japan = strncmp(plmn, "440", 3) == 0 || strncmp(plmn, "441", 3) == 0;
    return japan || now_us > s->first_us + 24 * HOUR_US;
}

struct sighting *sighting_find(struct group *group, uint16_t message_id, uint16_t serial,
                               bool is_text)
{
    int64_t now_us = group->cell->node->simulator->now_us;
    for (struct sighting *s = group->sightings; s; s = s->next)
        if (s->message_id == message_id && s->serial == serial && s->is_text == is_text &&
            s->plmn == group->cell->plmn)
            return has_elapsed(s, now_us) ? NULL : s;
    return NULL;
}

/* The list is newest first. */
static void forget_oldest(struct group *group)
{
    struct sighting **link = &group->sightings;
    for (size_t kept = 0; *link && kept < SIGHTINGS_MAX - 1; kept++)
        link = &(*link)->next;
    if (*link)
        sighting_free(*link);
    *link = NULL;
}

struct sighting *sighting_of(struct group *group, uint16_t message_id, uint16_t serial,
                             bool is_text)
{
    struct sighting *s = sighting_find(group, message_id, serial, is_text);
    if (s)
        return s;
    forget_oldest(group);
    s = sighting_new(group->count);
    *s = (struct sighting){.next = group->sightings,
                           .message_id = message_id,
                           .serial = serial,
                           .is_text = is_text,
                           .plmn = group->cell->plmn,
                           .first_us = group->cell->node->simulator->now_us};
    return group->sightings = s;
}

static struct sighting *resized(struct sighting *old, uint32_t old_count, uint32_t count)
{
    struct sighting *s = sighting_new(count);
    assembly_free(old);
    *s = *old;
    s->got_count = 0;
    s->refusals = phones_resized(old->refusals, sizeof *s->refusals, old_count, count);
    for (uint32_t i = 0; i < count; i++) {
        set_put(s->got, i, set_has(old->got, i % old_count));
        s->got_count += set_has(s->got, i);
    }
    free(old);
    return s;
}

void memory_resize(struct group *group, uint32_t count)
{
    for (struct sighting **link = &group->sightings; *link; link = &(*link)->next)
        *link = resized(*link, group->count, count);
    group->ignores_until_us =
        phones_resized(group->ignores_until_us, sizeof(int64_t), group->count, count);
    group->count = count;
}
