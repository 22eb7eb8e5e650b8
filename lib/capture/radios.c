#include "lib/capture/radios.h"

#include "lib/capture/lte/writer.h"
#include "lib/capture/umts/writer.h"

static const struct capture_radio *const radios[] = {
    &umts_capture_radio,
    &lte_capture_radio,
};

const struct capture_radio *capture_radio_of(const Iub__Cell *setup)
{
    for (size_t i = 0; i < COUNT(radios); i++)
        if (radios[i]->is_radio_of(setup))
            return radios[i];
    return NULL;
}

/* The rest of this file is for capture_new(). It gives each block to a writer of every radio. */

void *any_radio_writer(struct pcapng *file, uint32_t np, bool tdd)
{
    const Iub__Cell setup = {.umts = &(Iub__Umts){.np = np}, .lte = &(Iub__Lte){.tdd = tdd}};
    void **writers = new_zeroed(COUNT(radios), sizeof *writers);
    for (size_t i = 0; i < COUNT(radios); i++)
        writers[i] = radios[i]->new_writer(file, &setup);
    return writers;
}

static void write_to_all(void *writers, const struct block *block, int64_t unix_us)
{
    for (size_t i = 0; i < COUNT(radios); i++)
        radios[i]->write_block(((void **)writers)[i], block, unix_us);
}

static void flush_all(void *writers)
{
    for (size_t i = 0; i < COUNT(radios); i++)
        if (radios[i]->flush)
            radios[i]->flush(((void **)writers)[i]);
}

static void free_all(void *writers)
{
    for (size_t i = 0; i < COUNT(radios); i++)
        radios[i]->free_writer(((void **)writers)[i]);
    free(writers);
}

const struct capture_radio any_radio_capture = {
    .write_block = write_to_all, .flush = flush_all, .free_writer = free_all};
