/* A countup adapter in C, without a JSON library:
 *
 *     cc -O2 -o adapter examples/adapters/countup.c
 *     takt fuzz countup -- ./adapter
 *
 * With --hakoniwa it has the guard of the shipped Hakoniwa core, which takt catches.
 * It relies on takt's compact JSON, and on names without quotes or braces.
 */
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_MEMBERS = 1024, MAX_NAME = 256 };

struct member {
    char name[MAX_NAME];
    int64_t step, max_delay, time;
    int parent; /* -1 for the root */
};

static struct member members[MAX_MEMBERS];
static int member_count;
static bool hakoniwa;

static bool may_progress(int i) {
    const struct member *m = &members[i];
    if (m->parent >= 0 && m->time + m->step > members[m->parent].time)
        return false;
    for (int k = i + 1; m->max_delay > 0 && k < member_count; k++) {
        int64_t lag = m->time - members[k].time;
        if (members[k].parent == i && (hakoniwa ? lag >= m->max_delay : lag + m->step > m->max_delay))
            return false;
    }
    return true;
}

/* Returns what follows a key such as "step":, or "" if the object lacks it. */
static const char *after(const char *object, const char *key) {
    const char *found = strstr(object, key);
    return found ? found + strlen(key) : "";
}

/* Returns the member whose name, up to its closing quote, starts text; or -1. */
static int find(const char *text) {
    size_t length = strcspn(text, "\"");
    for (int i = 0; i < member_count; i++)
        if (strncmp(members[i].name, text, length) == 0 && members[i].name[length] == '\0')
            return i;
    return -1;
}

static bool init(char *line) {
    member_count = 0;
    for (char *object = strtok(line, "}"); object && strstr(object, "\"step\":"); object = strtok(NULL, "}")) {
        if (member_count == MAX_MEMBERS)
            return false;
        struct member *m = &members[member_count];
        const char *name = after(object, "\"name\":\"");
        snprintf(m->name, MAX_NAME, "%.*s", (int)strcspn(name, "\""), name);
        m->step = strtoll(after(object, "\"step\":"), NULL, 10);
        m->max_delay = strtoll(after(object, "\"max_delay\":"), NULL, 10);
        m->parent = find(after(object, "\"parent\":\""));
        m->time = 0;
        member_count++;
    }
    return true;
}

int main(int argc, char **argv) {
    hakoniwa = argc > 1 && strcmp(argv[1], "--hakoniwa") == 0;
    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, stdin) > 0) {
        if (strstr(line, "\"op\":\"init\"")) {
            printf("{\"ok\":%s}\n", init(line) ? "true" : "false");
        } else {
            int i = find(after(line, "\"name\":\""));
            if (i < 0)
                return 1;
            if (may_progress(i))
                members[i].time += members[i].step;
            printf("{\"time\":%" PRId64 "}\n", members[i].time);
        }
        fflush(stdout);
    }
    free(line);
    return 0;
}
