// Walks a tree of folders.

#include "internal.h"

#include <dirent.h>
#include <fts.h>

// An entry's name runs past its end, so what is private comes first.
typedef struct {
    DIR *children;
    struct stat status;
    FTSENT entry;
} Node;

static Node *node_of(FTSENT *entry) { return (Node *)((char *)entry - offsetof(Node, entry)); }

static FTSENT *make(FTSENT *parent, const char *name) {
    size_t length = strlen(name), above = parent ? parent->fts_pathlen : 0;
    Node *node = calloc(1, sizeof(Node) + 2 * length + above + 2);
    if (!node) return fail(ENOMEM), NULL;
    FTSENT *entry = &node->entry;
    char *path = (char *)(node + 1) + length;
    if (parent) strcpy(path, parent->fts_path);
    if (parent && path[above - 1] != '/') strcat(path, "/");
    entry->fts_path = entry->fts_accpath = strcat(path, name);
    entry->fts_pathlen = strlen(path);
    memcpy(entry->fts_name, name, length);
    entry->fts_namelen = length;
    entry->fts_parent = parent;
    entry->fts_level = parent ? parent->fts_level + 1 : 0;
    entry->fts_statp = &node->status;
    entry->fts_errno = stat(path, &node->status) ? errno : 0;
    entry->fts_info = entry->fts_errno ? FTS_NS : S_ISDIR(node->status.st_mode) ? FTS_D : FTS_F;
    return entry;
}

// Frees an entry, and gives its parent.
static FTSENT *leave(FTSENT *entry) {
    FTSENT *parent = entry->fts_parent;
    closedir(node_of(entry)->children);
    free(node_of(entry));
    return parent;
}

FTS *fts_open(char *const *roots, int options, int (*compare)(const FTSENT **, const FTSENT **)) {
    if (compare) return fail(ENOTSUP), NULL;
    int count = 0;
    while (roots[count]) count++;
    FTS *walk = calloc(1, sizeof(FTS) + (count + 1) * sizeof(char *));
    if (!walk) return fail(ENOMEM), NULL;
    walk->__roots = (char **)(walk + 1);
    while (count--) walk->__roots[count] = strdup(roots[count]);
    return walk;
}

static FTSENT *after(FTS *walk, FTSENT *entry) {
    if (entry && entry->fts_info == FTS_D) {
        if (entry->fts_instr == FTS_SKIP) return entry->fts_info = FTS_DP, entry;
        node_of(entry)->children = opendir(entry->fts_path);
        if (!node_of(entry)->children) return entry->fts_info = FTS_DNR, entry->fts_errno = errno, entry;
    } else if (entry) {
        entry = leave(entry);
    }
    if (!entry) {
        errno = 0;
        return walk->__roots[walk->__next_root] ? make(NULL, walk->__roots[walk->__next_root++]) : NULL;
    }
    for (struct dirent *child; (child = readdir(node_of(entry)->children));) {
        if (strcmp(child->d_name, ".") && strcmp(child->d_name, "..")) return make(entry, child->d_name);
    }
    return entry->fts_info = FTS_DP, entry;
}

FTSENT *fts_read(FTS *walk) { return walk->__current = after(walk, walk->__current); }

int fts_set(FTS *walk, FTSENT *entry, int instruction) {
    if (instruction && instruction != FTS_SKIP) return fail(EINVAL);
    entry->fts_instr = instruction;
    return 0;
}

int fts_close(FTS *walk) {
    for (FTSENT *entry = walk->__current; entry;) entry = leave(entry);
    for (char **root = walk->__roots; *root; root++) free(*root);
    free(walk);
    return 0;
}
