#include "tools/nodeb/phones/assembly.h"

#include "lib/node_link/playout.h"

struct text_assembly {
    struct octets content[ASSEMBLY_SEGMENTS_MAX], coordinates[ASSEMBLY_SEGMENTS_MAX]; /* owned */
    unsigned segment_count; /* of the whole text; 0 until the last segment has been stored */
    bool has_dcs;
    uint8_t dcs;
    uint64_t received[]; /* for each phone, a bit for each segment that it has */
};

struct text_assembly *assembly_new(uint32_t phone_count)
{
    return new_zeroed(1, sizeof(struct text_assembly) + phone_count * sizeof(uint64_t));
}

static void free_segment(struct text_assembly *assembly, size_t number)
{
    free((void *)assembly->content[number].data);
    free((void *)assembly->coordinates[number].data);
}

void assembly_free(struct text_assembly *assembly)
{
    for (size_t number = 0; assembly && number < ASSEMBLY_SEGMENTS_MAX; number++)
        free_segment(assembly, number);
    free(assembly);
}

void assembly_store(struct text_assembly *assembly, const struct text_segment *segment)
{
    free_segment(assembly, segment->number);
    assembly->content[segment->number] = octets_copy(segment->content);
    assembly->coordinates[segment->number] = octets_copy(segment->coordinates);
    if (segment->is_last)
        assembly->segment_count = segment->number + 1U;
    if (segment->number == 0) {
        assembly->has_dcs = segment->has_dcs;
        assembly->dcs = segment->dcs;
    }
}

bool assembly_receive(struct text_assembly *assembly, uint32_t phone, uint8_t number)
{
    assembly->received[phone] |= UINT64_C(1) << number;
    if (!assembly->segment_count || !assembly->has_dcs)
        return false;
    uint64_t all = UINT64_MAX >> (ASSEMBLY_SEGMENTS_MAX - assembly->segment_count);
    if ((assembly->received[phone] & all) != all)
        return false;
    assembly->received[phone] = 0;
    return true;
}

static struct octets join(const struct octets *pieces, unsigned count, uint8_t *whole)
{
    uint8_t *end = whole;
    for (unsigned i = 0; i < count; i++)
        end = mempcpy(end, pieces[i].data, pieces[i].size);
    return (struct octets){whole, (size_t)(end - whole)};
}

struct received_text assembly_join(const struct text_assembly *assembly)
{
    static uint8_t content[ASSEMBLY_SEGMENTS_MAX * BLOCK_MAX_OCTETS], coordinates[sizeof content];
    return received_text_of(assembly->dcs,
                            join(assembly->content, assembly->segment_count, content),
                            join(assembly->coordinates, assembly->segment_count, coordinates));
}
