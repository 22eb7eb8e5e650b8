#include "base/suggestion.h"

#include <ctype.h>

#define WORD_MAX 48

/* Edits to turn one word into the other; swapping neighbours is one. */
static size_t distance(const char *a, const char *b)
{
    size_t d[WORD_MAX + 1][WORD_MAX + 1], n = strnlen(a, WORD_MAX), m = strnlen(b, WORD_MAX);
    for (size_t i = 0; i <= n; i++) {
        for (size_t j = 0; j <= m; j++) {
            d[i][j] = i + j;
            if (i == 0 || j == 0)
                continue;
            size_t replace = d[i - 1][j - 1] +
                             (tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]));
            d[i][j] = MIN(replace, MIN(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = MIN(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[n][m];
}

void suggest(struct suggestion *s, const char *candidate)
{
    size_t length = strlen(s->word), edits = distance(s->word, candidate);
    bool is_start =
        length >= 4 && strncasecmp(s->word, candidate, length) == 0; /* a unit left off */
    if ((is_start || edits <= 1 + length / 5) && (!s->best || edits < s->distance))
        *s = (struct suggestion){s->word, candidate, edits};
}

bool fail_suggesting(struct problem *problem, const char *what, const struct suggestion *s)
{
    return s->best ? fail(problem, "%s \"%s\"; did you mean \"%s\"?", what, s->word, s->best)
                   : fail(problem, "%s \"%s\"", what, s->word);
}
