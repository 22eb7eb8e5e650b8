#include "lib/capture/capture.h"

#include "lib/capture/radios.h"

struct capture {
    const struct capture_radio *radio;
    void *writer; /* the radio's own state */
};

struct capture *capture_new(struct pcapng *file, const Iub__Cell *setup)
{
    struct capture *capture = NEW(struct capture);
    capture->radio = capture_radio_of(setup);
    capture->writer = capture->radio->new_writer(file, setup);
    return capture;
}

void capture_block(struct capture *capture, const struct block *block, int64_t unix_us)
{
    capture->radio->write_block(capture->writer, block, unix_us);
}

void capture_flush(struct capture *capture)
{
    if (capture->radio->flush)
        capture->radio->flush(capture->writer);
}

void capture_free(struct capture *capture)
{
    if (capture)
        capture->radio->free_writer(capture->writer);
    free(capture);
}
