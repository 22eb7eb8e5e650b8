#include "lib/config/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>

#include "base/utf8.h"
#include "base/words.h"

bool file_read(const char *path, size_t size_max, struct octets *content, struct problem *problem)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail(problem, "%s: %s", path, strerror(errno));
    uint8_t *data = NULL;
    size_t size = 0, capacity = 0;
    do {
        data = grow(data, &capacity, size + 4096, 1);
        size += fread(data + size, 1, capacity - size - 1, file);
    } while (!feof(file) && !ferror(file) && size <= size_max);
    int error = ferror(file) ? errno : 0;
    fclose(file);
    if (error || size > size_max) {
        free(data);
        return error ? fail(problem, "%s: %s", path, strerror(error))
                     : fail(problem, "%s: larger than the limit of %zu KiB", path, size_max >> 10);
    }
    data[size] = '\0';
    *content = (struct octets){data, size};
    return true;
}

static bool starts_with(struct octets raw, const char *prefix, size_t size)
{
    return raw.size >= size && memcmp(raw.data, prefix, size) == 0;
}

static const char *wide_encoding(struct octets raw)
{
    if (starts_with(raw, "\xff\xfe\0\0", 4) || starts_with(raw, "\0\0\xfe\xff", 4))
        return "UTF-32";
    if (starts_with(raw, "\xff\xfe", 2) || starts_with(raw, "\xfe\xff", 2))
        return "UTF-16";
    size_t zeros[2] = {0}, looked = MIN(raw.size, 256);
    for (size_t i = 0; i < looked; i++)
        zeros[i % 2] += raw.data[i] == 0;
    return zeros[1] > looked / 4 ? "UTF-16LE" : zeros[0] > looked / 4 ? "UTF-16BE" : NULL;
}

static char *convert(struct octets raw, const char *encoding, struct problem *problem)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        fail(problem, "this system does not know the encoding %s", encoding);
        return NULL;
    }
    size_t in_left = raw.size, out_left = 4 * raw.size;
    char *text = new_zeroed(out_left + 1, 1), *in = (char *)raw.data, *out = text;
    bool converted = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    iconv_close(converter);
    /* iconv lets NULs through, and numbers beyond Unicode's last. */
    const char *good = text;
    unsigned line = 1;
    for (const char *next = good; *next && utf8_next(&next) > 0; good = next)
        line += *good == '\n';
    if (converted && good == out)
        return text;
    fail(problem, "line %u is not %s text; save the file as UTF-8", line, encoding);
    free(text);
    return NULL;
}

char *text_decode(struct octets raw, const char *code_page, bool *guessed, struct problem *problem)
{
    if (starts_with(raw, "PK\3\4", 4) || starts_with(raw, "\xd0\xcf\x11\xe0", 4)) {
        fail(problem, "this is a spreadsheet program's own format; save it as CSV");
        return NULL;
    }
    const char *wide = wide_encoding(raw);
    char *text = convert(raw, wide ? wide : "UTF-8", problem);
    *guessed = !text && !wide && !code_page;
    if (!text && !wide)
        text = convert(raw, code_page ? code_page : "WINDOWS-1252", problem);
    if (!text)
        return NULL;
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (strncmp(in, "\xef\xbb\xbf", 3) == 0) /* also in the middle of files that were joined */
            in += 2;
        else if (*in == '\r' && in[1] != '\n')
            *out++ = in[1] == '\r' && in[2] == '\n' ? ' ' : '\n';
        else if (*in != '\r' && *in != 0x1a) /* DOS ends a file with 0x1a */
            *out++ = *in;
    }
    *out = '\0';
    return text;
}

char *file_read_line(const char *path, struct problem *problem)
{
    struct octets raw = {0};
    if (!file_read(path, 4096, &raw, problem))
        return NULL;
    char *text = text_decode(raw, "UTF-8", &(bool){false}, problem);
    char *line = text ? must(strdup(trim(text))) : NULL;
    free((void *)raw.data);
    free(text);
    if (line && !strchr(line, '\n'))
        return line;
    fail(problem, "%s: must hold one line of text", path);
    free(line);
    return NULL;
}
