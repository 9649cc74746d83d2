/* A countup adapter in C, without a JSON library:
 *
 *     cc -O2 -o adapter examples/adapters/countup.c
 *     takt fuzz countup -- ./adapter
 *
 * Each line of input is a request in JSON, and gets one line in reply. "init" declares a tree of
 * members, and "tick" has one of them count up. The parsing relies on takt's compact JSON, and on
 * names without quotes or braces.
 *
 * With --hakoniwa it has the guard of the shipped Hakoniwa core, which takt catches.
 */
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_MEMBERS = 1024, MAX_NAME = 256, NO_MEMBER = -1 };

struct member {
    char name[MAX_NAME];
    int64_t step;
    int64_t max_delay; /* 0 unless the member is a core */
    int64_t time;
    int parent; /* an index into members, or NO_MEMBER for the root */
};

/* A parent comes before its children. */
static struct member members[MAX_MEMBERS];
static int member_count;
static bool hakoniwa;

/* A member does not pass its core. */
static bool parent_allows(const struct member *m) {
    return m->parent == NO_MEMBER || m->time + m->step <= members[m->parent].time;
}

/* A core does not get more than max_delay ahead of any of its members. */
static bool child_allows(const struct member *core, const struct member *child) {
    int64_t lag = core->time - child->time;
    if (hakoniwa)
        return lag < core->max_delay; /* compares before the step is added, so it can overshoot */
    return lag + core->step <= core->max_delay;
}

static bool may_progress(int i) {
    const struct member *m = &members[i];
    if (!parent_allows(m))
        return false;
    if (m->max_delay == 0)
        return true;
    for (int k = i + 1; k < member_count; k++)
        if (members[k].parent == i && !child_allows(m, &members[k]))
            return false;
    return true;
}

/* Returns what follows a key such as "step":, or "" if the object lacks it. */
static const char *after(const char *object, const char *key) {
    const char *found = strstr(object, key);
    return found ? found + strlen(key) : "";
}

/* Returns the index of the member whose name is text up to the next quote, or NO_MEMBER. */
static int find(const char *text) {
    size_t length = strcspn(text, "\"");
    for (int i = 0; i < member_count; i++)
        if (strncmp(members[i].name, text, length) == 0 && members[i].name[length] == '\0')
            return i;
    return NO_MEMBER;
}

static void read_member(struct member *m, const char *object) {
    const char *name = after(object, "\"name\":\"");
    int name_length = (int)strcspn(name, "\"");
    snprintf(m->name, MAX_NAME, "%.*s", name_length, name);
    m->step = strtoll(after(object, "\"step\":"), NULL, 10);
    m->max_delay = strtoll(after(object, "\"max_delay\":"), NULL, 10);
    m->parent = find(after(object, "\"parent\":\""));
    m->time = 0;
}

/* Replaces the members with those of an init request. Returns false if they are too many. */
static bool init(char *request) {
    member_count = 0;
    /* Each member's object ends at a closing brace, and has a step. */
    char *object = strtok(request, "}");
    while (object && strstr(object, "\"step\":")) {
        if (member_count == MAX_MEMBERS)
            return false;
        read_member(&members[member_count], object);
        member_count++;
        object = strtok(NULL, "}");
    }
    return true;
}

int main(int argc, char **argv) {
    hakoniwa = argc > 1 && strcmp(argv[1], "--hakoniwa") == 0;

    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, stdin) > 0) {
        if (strstr(line, "\"op\":\"init\"")) {
            bool ok = init(line);
            printf("{\"ok\":%s}\n", ok ? "true" : "false");
        } else {
            int i = find(after(line, "\"name\":\""));
            if (i == NO_MEMBER)
                return 1;
            if (may_progress(i))
                members[i].time += members[i].step;
            printf("{\"time\":%" PRId64 "}\n", members[i].time);
        }
        fflush(stdout); /* takt may be waiting for this reply */
    }
    free(line);
    return 0;
}
