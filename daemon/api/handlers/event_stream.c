#include "daemon/api/handlers/event_stream.h"

#define STREAMS_MAX 32

struct stream {
    struct events *events;
    uint64_t number;    /* of the last event that it has taken */
    char *text;         /* that event; owned */
    size_t sent_octets; /* of the text */
};

static atomic_uint stream_count;

static ssize_t read_stream(void *user, uint64_t position, char *buffer, size_t capacity)
{
    struct stream *stream = user;
    if (!stream->text[stream->sent_octets]) {
        free(stream->text);
        stream->sent_octets = 0;
        stream->text = events_next(stream->events, &stream->number);
        if (!stream->text)
            return MHD_CONTENT_READER_END_OF_STREAM;
    }
    size_t size = MIN(strlen(stream->text + stream->sent_octets), capacity);
    memcpy(buffer, stream->text + stream->sent_octets, size);
    stream->sent_octets += size;
    return (ssize_t)size;
}

static void free_stream(void *user)
{
    stream_count--;
    free(((struct stream *)user)->text);
    free(user);
}

void get_events(struct call *call)
{
    /* A stream is never dropped for another client, so streams may have only half the places. */
    size_t streams_max = MIN(STREAMS_MAX, call->clients->limit / 2);
    if (++stream_count > streams_max) {
        stream_count--;
        call_fail(call, MHD_HTTP_SERVICE_UNAVAILABLE, "there are %zu event streams already",
                  streams_max);
        return;
    }
    const char *last = call_header(call, "Last-Event-ID");
    struct stream *stream = NEW(struct stream);
    stream->events = &call->daemon->events;
    stream->number = last ? strtoull(last, NULL, 10) : events_last_number(stream->events);
    stream->text = must(strdup(":\n\n")); /* tells the client that it is listening */
    call->is_streaming = true;
    call->response = must(MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 4096, read_stream,
                                                            stream, free_stream));
    MHD_add_response_header(call->response, MHD_HTTP_HEADER_CONTENT_TYPE, "text/event-stream");
}
