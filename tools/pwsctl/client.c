/* Requests to the daemon, with libcurl. */
#include <curl/curl.h>
#include <sys/random.h>
#include <unistd.h>

#include "lib/config/text_file.h"
#include "lib/loop.h"
#include "tools/pwsctl/pwsctl.h"

#define PAGE_SIZE "2000"
#define REPLY_S 30
#define BUSY_S 30 /* for so long a daemon that says that it is busy is asked again */
#define TRY_S 10
#define ASIDE_S 2 /* a warning is not held up for long by a question that nobody asked for */

struct transfer {
    CURL *curl;
    void (*take)(void *user, struct octets data); /* for a successful reply, if set */
    void *user;
    long timeout_s;     /* for the whole reply; 0 for none */
    unsigned silence_s; /* between any two parts of it; 0 for none */
    int64_t silent_us, checked_us;
    bool busy; /* the daemon did nothing, and invites another try */
    char *data;
    size_t size, capacity;
    CURLcode result;
    long status;
    struct problem problem; /* why there is no reply */
};

static long status_of(CURL *curl)
{
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static size_t on_data(char *data, size_t one, size_t size, void *user)
{
    struct transfer *t = user;
    t->silent_us = 0;
    if (t->take && status_of(t->curl) == 200) {
        t->take(t->user, (struct octets){(uint8_t *)data, size});
        return size;
    }
    t->data = grow(t->data, &t->capacity, t->size + size, 1);
    memcpy(t->data + t->size, data, size);
    t->size += size;
    return size;
}

/* Called at least once a second. A longer gap is this program's own: it was suspended, or its
 * output was not read. */
static int on_progress(void *user, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                       curl_off_t sent)
{
    struct transfer *t = user;
    int64_t now_us = monotonic_us();
    t->silent_us += MIN(now_us - t->checked_us, 2 * SECOND_US);
    t->checked_us = now_us;
    return t->silent_us >= t->silence_s * SECOND_US;
}

static void put_escaped(FILE *out, const char *text)
{
    char *escaped = must(curl_easy_escape(NULL, text, 0));
    fputs(escaped, out);
    curl_free(escaped);
}

static char *url_of(const struct invocation *in, struct resource target)
{
    const char *base = in->url ? in->url : "http://127.0.0.1:8080", *key, *separator = "?";
    size_t size, before = strcspn(target.path, "%");
    char *url;
    json_t *value;
    FILE *out = must(open_memstream(&url, &size));
    fprintf(out, "%.*s/api/v1%.*s", (int)strlen(base) - (*base && base[strlen(base) - 1] == '/'),
            base, (int)before, target.path);
    if (target.path[before]) {
        put_escaped(out, target.name);
        fputs(target.path + before + 2, out);
    }
    json_object_foreach (target.query, key, value) {
        fprintf(out, "%s%s=", separator, key);
        put_escaped(out, json_string_value(value));
        separator = "&";
    }
    fclose(out);
    return url;
}

static bool authorise(const struct invocation *in, CURL *curl, struct problem *problem)
{
    if (in->ca_file)
        curl_easy_setopt(curl, CURLOPT_CAINFO, in->ca_file);
    if (!in->token_file)
        return true;
    char *token = file_read_line(in->token_file, problem);
    if (!token)
        return false;
    curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, token);
    curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    free(token);
    return true;
}

static struct curl_slist *headers_of(struct resource target)
{
    struct curl_slist *headers = NULL;
    if (target.body)
        headers = must(curl_slist_append(headers, "Content-Type: application/json"));
    if (target.afresh) {
        uint64_t key[2];
        char line[64];
        if (getrandom(key, sizeof key, 0) != sizeof key)
            die(EXIT_UNREACHABLE, "the system gives no random numbers for an Idempotency-Key");
        snprintf(line, sizeof line, "Idempotency-Key: %016jx%016jx", (uintmax_t)key[0],
                 (uintmax_t)key[1]);
        headers = must(curl_slist_append(headers, line));
    }
    return headers;
}

static _Noreturn void show_refusal(const struct invocation *in, const json_t *reply, long status)
{
    if (!json_object_get(reply, "detail"))
        die(EXIT_UNREACHABLE, "HTTP status %ld, from something that is not pwsd", status);
    if (in->json)
        print_json(reply);
    else
        print_remarks(stderr, reply);
    die(EXIT_REFUSED, "%s", json_string_value(json_object_get(reply, "detail")));
}

/* Returns the reply's JSON, if any, and leaves in `t` how it went. */
static json_t *attempt(const struct invocation *in, struct resource target, struct transfer *t)
{
    char error[CURL_ERROR_SIZE] = "", *url = url_of(in, target);
    char *body = target.body ? json_dumps(target.body, JSON_COMPACT) : NULL;
    struct curl_slist *headers = headers_of(target);
    CURL *curl = t->curl = must(curl_easy_init());
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_PROXY, ""); /* a lab's daemon is not behind the web proxy */
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, target.method);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, error);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, 5L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, t->timeout_s);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_data);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, t);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, t);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, (long)!t->silence_s);
    t->checked_us = monotonic_us();
    if (body)
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body);
    t->result = CURLE_LOGIN_DENIED;
    if (authorise(in, curl, &t->problem)) {
        t->result = curl_easy_perform(curl);
        fail(&t->problem, "%s: %s", url, *error ? error : curl_easy_strerror(t->result));
    }
    if (t->result == CURLE_ABORTED_BY_CALLBACK)
        fail(&t->problem,
             "%s: the daemon has sent nothing for %u s; it is stopped, hung or cut off", url,
             t->silence_s);
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after_s);
    t->status = status_of(curl);
    t->busy = t->status == 503 && retry_after_s > 0;
    json_t *reply = t->size ? json_loadb(t->data, t->size, 0, NULL) : NULL;
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    free(t->data);
    free(body);
    free(url);
    return reply;
}

static json_t *attempt_while_busy(const struct invocation *in, struct resource target,
                                  struct transfer *t, long patience_s)
{
    const struct transfer fresh = *t;
    int64_t last_try_us = monotonic_us() + (patience_s - 1) * SECOND_US;
    for (;; *t = fresh) {
        json_t *reply = attempt(in, target, t);
        if (!t->busy || monotonic_us() >= last_try_us)
            return reply;
        json_decref(reply);
        sleep(1);
    }
}

static json_t *perform(const struct invocation *in, struct resource target, struct transfer *t)
{
    json_t *reply = attempt_while_busy(in, target, t, BUSY_S);
    if (t->result != CURLE_OK)
        die(t->result == CURLE_LOGIN_DENIED ? EXIT_USAGE : EXIT_UNREACHABLE, "%s", t->problem.text);
    if (t->status >= 300 || (!t->take && !json_is_object(reply)))
        show_refusal(in, reply, t->status);
    return reply;
}

json_t *rest(const struct invocation *in, struct resource target)
{
    return perform(in, target, &(struct transfer){.timeout_s = REPLY_S});
}

json_t *rest_try(const struct invocation *in, struct resource target, bool *absent)
{
    struct transfer t = {.timeout_s = in->wait || in->strict ? TRY_S : ASIDE_S};
    json_t *reply = attempt_while_busy(in, target, &t, t.timeout_s);
    /* A forwarded port takes the connection, and drops it if nothing is behind it. */
    if (absent)
        *absent = t.result == CURLE_COULDNT_CONNECT || t.result == CURLE_OPERATION_TIMEDOUT ||
                  t.result == CURLE_GOT_NOTHING || t.result == CURLE_RECV_ERROR;
    if (t.result == CURLE_OK && t.status < 300 && json_is_object(reply))
        return reply;
    json_decref(reply);
    return NULL;
}

json_t *rest_all(const struct invocation *in, struct resource target, const char *list)
{
    json_t *query = target.query = target.query ? json_copy(target.query) : json_object();
    SET(query, "limit", json_string(PAGE_SIZE));
    json_t *first = rest(in, target), *rows = json_object_get(first, list);
    for (size_t had = 0; json_array_size(rows) > had &&
                         (json_int_t)json_array_size(rows) < number_of(first, "total");) {
        SET(query, "offset", json_sprintf("%zu", had = json_array_size(rows)));
        json_t *page = rest(in, target);
        json_array_extend(rows, json_object_get(page, list));
        json_decref(page);
    }
    json_decref(query);
    return first;
}

void rest_stream(const struct invocation *in, struct resource target, unsigned silence_s,
                 void (*take)(void *user, struct octets data), void *user)
{
    json_decref(perform(in, target,
                        &(struct transfer){.take = take, .user = user, .silence_s = silence_s}));
}
