// A package's resources, which are part of the program and appear as read-only files.

#include "internal.h"

typedef struct Mount {
    struct Mount *next;
    const Resource *table;
} Mount;

static Mount *mounts;

// `Bundle.module` calls this once for each target.
void __swift9_mount(Mount *mount) {
    do mount->next = mounts;
    while (!__sync_bool_compare_and_swap(&mounts, mount->next, mount));
}

// The table whose first entry, a folder, holds `path`.
static const Resource *table_for(const Path *path) {
    for (Mount *mount = mounts; mount; mount = mount->next) {
        size_t length = strlen(mount->table->path);
        if (strncmp(path->text, mount->table->path, length)) continue;
        if (!path->text[length] || path->text[length] == '/') return mount->table;
    }
    return NULL;
}

const Resource *__posix_resource(const Path *path) {
    for (const Resource *it = table_for(path); it && it->path; it++) {
        if (!strcmp(it->path, path->text)) return it;
    }
    return NULL;
}

const Resource *__posix_resource_in(const Path *folder, int index) {
    size_t length = strlen(folder->text);
    for (const Resource *it = table_for(folder); it && it->path; it++) {
        Boolean is_inside = !strncmp(it->path, folder->text, length) && it->path[length] == '/';
        if (is_inside && !strchr(it->path + length + 1, '/') && !index--) return it;
    }
    return NULL;
}
