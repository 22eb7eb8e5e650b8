#include "lib/node_link/node_link.h"

#include <stdalign.h>

#define UNPACKED_OCTETS 65536

struct overflow {
    struct overflow *next;
    alignas(max_align_t) uint8_t data[];
};

static void reset(struct message_space *space, size_t needed)
{
    for (struct overflow *next; space->overflow; space->overflow = next) {
        next = space->overflow->next;
        free(space->overflow);
    }
    space->data = grow(space->data, &space->capacity, needed, 1);
    space->used = 0;
}

static void *allocate(void *user, size_t size)
{
    struct message_space *space = user;
    size = ROUND_UP(size, alignof(max_align_t));
    if (size <= space->capacity - space->used) {
        space->used += size;
        return space->data + space->used - size;
    }
    struct overflow *overflow = must(malloc(sizeof *overflow + size));
    overflow->next = space->overflow;
    space->overflow = overflow;
    return overflow->data;
}

/* Nothing is freed singly: reset() takes it all back. */
static void free_nothing(void *user, void *pointer)
{
}

struct octets node_link_pack(struct message_space *space, const ProtobufCMessage *message)
{
    return node_link_pack_within(space, message, protobuf_c_message_get_packed_size(message));
}

struct octets node_link_pack_within(struct message_space *space, const ProtobufCMessage *message,
                                    size_t most_octets)
{
    reset(space, most_octets);
    return (struct octets){space->data, protobuf_c_message_pack(message, space->data)};
}

void *node_link_unpack(struct message_space *space, const ProtobufCMessageDescriptor *type,
                       struct octets packed)
{
    reset(space, UNPACKED_OCTETS);
    ProtobufCAllocator allocator = {allocate, free_nothing, space};
    return protobuf_c_message_unpack(type, &allocator, packed.size, packed.data);
}

void message_space_free(struct message_space *space)
{
    reset(space, 0);
    free(space->data);
    *space = (struct message_space){0};
}
