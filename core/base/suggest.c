#include "core/base/suggest.h"

#include "core/base/memory.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 31 };

/* Edit distance, with a swap of neighbours as one edit. */
static size_t distance_between(const char *left, size_t left_length, const char *right,
                               size_t right_length)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= left_length; i++) {
        for (size_t j = 0; j <= right_length; j++) {
            if (!i || !j) {
                cost[i][j] = i + j;
                continue;
            }
            bool differs = tolower((unsigned char)left[i - 1]) != right[j - 1];
            size_t best = MIN_OF(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = MIN_OF(best, cost[i - 1][j - 1] + differs);
            if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                best = MIN_OF(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[left_length][right_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *candidate)
{
    size_t typed_length = strlen(suggestion->typed);
    size_t length = strlen(candidate);
    if (typed_length > LONGEST_WORD || length > LONGEST_WORD)
        return;
    size_t distance = distance_between(suggestion->typed, typed_length, candidate, length);
    bool is_near = distance <= (typed_length > 4 ? 2U : 1U) ||
                   (typed_length > 2 && strncmp(candidate, suggestion->typed, typed_length) == 0);
    if (is_near && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

bool suggestion_append(const struct suggestion *suggestion, const char *prefix, struct error *err)
{
    if (suggestion->best)
        error_append(err, "; did you mean '%s%s'?", prefix, suggestion->best);
    return false;
}
