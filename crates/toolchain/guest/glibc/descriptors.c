// File descriptors, on StdCLib's streams.

#include "internal.h"

#include <fcntl.h>
#include <sys/sendfile.h>

enum { kMostOpen = 64 };

typedef struct {
    enum { kClosed, kStandard, kFile, kResource, kRandom, kNull } kind;
    FILE *stream;
    // Null for a stream that `fileno` was asked about.
    Path *path;
    int flags;
    const Resource *resource;
    off_t position;
} Open;

static Open table[kMostOpen] = {
    {kStandard, &_iob[0], .flags = O_RDONLY},
    {kStandard, &_iob[1], .flags = O_WRONLY},
    {kStandard, &_iob[2], .flags = O_WRONLY},
};
static unsigned table_lock;

static Open *find(int descriptor) {
    if (descriptor >= 0 && descriptor < kMostOpen && table[descriptor].kind) return &table[descriptor];
    return fail(EBADF), NULL;
}

static int add(Open file) {
    __swift9_lock(&table_lock);
    int descriptor = 0;
    while (descriptor < kMostOpen && table[descriptor].kind) descriptor++;
    if (descriptor < kMostOpen) table[descriptor] = file;
    __swift9_unlock(&table_lock);
    return descriptor < kMostOpen ? descriptor : fail(EMFILE);
}

int __posix_open(const char *name, int flags) {
    Path path;
    if (__posix_resolve(name, &path)) return -1;
    if (!strcmp(path.text, "/dev/urandom")) return add((Open){kRandom, .flags = flags});
    if (!strcmp(path.text, "/dev/null")) return add((Open){kNull, .flags = flags});
    struct stat found;
    Boolean exists = !__posix_stat(&path, &found), writes = (flags & O_ACCMODE) != O_RDONLY;
    if (!exists && !(errno == ENOENT && flags & O_CREAT)) return -1;
    if (exists && flags & O_CREAT && flags & O_EXCL) return fail(EEXIST);
    if (exists && S_ISDIR(found.st_mode)) return fail(EISDIR);
    Open file = {kResource, .flags = flags, .resource = __posix_resource(&path)};
    if (file.resource) return writes ? fail(EROFS) : add(file);

    const char *mode = !exists || (writes && flags & O_TRUNC) ? "w+b" : writes ? "r+b" : "rb";
    file.kind = kFile;
    if (!(file.stream = __posix_open_stream(&path, mode, NULL))) return -1;
    file.path = (Path *)strdup(path.text);
    int descriptor = file.path ? add(file) : fail(ENOMEM);
    if (descriptor < 0) fclose(file.stream), free(file.path);
    return descriptor;
}

int close(int descriptor) {
    Open *file = find(descriptor);
    if (!file) return -1;
    int result = file->stream ? fclose(file->stream) : 0;
    free(file->path);
    *file = (Open){kClosed};
    return result;
}

int fileno(FILE *stream) {
    for (int descriptor = 0; descriptor < kMostOpen; descriptor++) {
        if (table[descriptor].stream == stream) return descriptor;
    }
    return add((Open){kFile, stream, .flags = O_RDWR});
}

FILE *fdopen(int descriptor, const char *mode) {
    Open *file = find(descriptor);
    return !file ? NULL : file->stream ?: (fail(ENOTSUP), NULL);
}

ssize_t read(int descriptor, void *buffer, size_t count) {
    Open *file = find(descriptor);
    if (!file || (file->flags & O_ACCMODE) == O_WRONLY) return fail(EBADF);
    size_t done = 0;
    switch (file->kind) {
    case kRandom:
        arc4random_buf(buffer, count);
        return count;
    case kResource:
        if (file->position < file->resource->size) done = file->resource->size - file->position;
        if (done > count) done = count;
        memcpy(buffer, file->resource->bytes + file->position, done);
        file->position += done;
        return done;
    case kStandard:
        // As from a terminal, a read gives at most one line.
        for (int c = 0; done < count && c != '\n' && (c = getc(file->stream)) != EOF;) ((char *)buffer)[done++] = c;
        return done;
    case kFile:
        // C wants a seek between a write and a read.
        fseek(file->stream, 0, SEEK_CUR);
        done = fread(buffer, 1, count, file->stream);
        return !done && ferror(file->stream) ? -1 : done;
    default:
        return 0;
    }
}

ssize_t write(int descriptor, const void *buffer, size_t count) {
    Open *file = find(descriptor);
    if (!file || (file->flags & O_ACCMODE) == O_RDONLY) return fail(EBADF);
    if (!file->stream) return count;
    if (file->kind == kFile) fseek(file->stream, 0, file->flags & O_APPEND ? SEEK_END : SEEK_CUR);
    size_t done = fwrite(buffer, 1, count, file->stream);
    return fflush(file->stream) || (count && !done) ? -1 : done;
}

off_t lseek(int descriptor, off_t offset, int origin) {
    Open *file = find(descriptor);
    if (!file) return -1;
    if (file->kind == kFile) return fseek(file->stream, offset, origin) ? -1 : ftell(file->stream);
    if (file->kind != kResource) return fail(ESPIPE);
    off_t base = origin == SEEK_SET ? 0 : origin == SEEK_CUR ? file->position : file->resource->size;
    if (__builtin_add_overflow(base, offset, &offset) || offset < 0) return fail(EINVAL);
    return file->position = offset;
}

int fstat(int descriptor, struct stat *result) {
    Open *file = find(descriptor);
    if (!file) return -1;
    if (file->resource) return stat(file->resource->path, result);
    if (file->path && !__posix_stat(file->path, result)) return 0;
    *result = (struct stat){.st_mode = (file->kind == kFile ? S_IFREG : S_IFCHR) | 0644, .st_blksize = 4096};
    if (file->kind != kFile) return 0;
    off_t position = ftell(file->stream);
    result->st_size = lseek(descriptor, 0, SEEK_END);
    return fseek(file->stream, position, SEEK_SET);
}

int fsync(int descriptor) {
    Open *file = find(descriptor);
    return !file ? -1 : file->stream ? fflush(file->stream) : 0;
}

// A stream can only be emptied, so what stays is written again.
int ftruncate(int descriptor, off_t length) {
    Open *file = find(descriptor);
    if (!file) return -1;
    if (!file->path || length < 0 || (file->flags & O_ACCMODE) == O_RDONLY) return fail(EINVAL);
    char *kept = calloc(length + 1, 1);
    if (!kept) return fail(ENOMEM);
    off_t position = ftell(file->stream);
    rewind(file->stream);
    fread(kept, 1, length, file->stream);
    Boolean done = __posix_open_stream(file->path, "w+b", file->stream) &&
                   fwrite(kept, 1, length, file->stream) == length && !fseek(file->stream, position, SEEK_SET);
    free(kept);
    return done ? 0 : -1;
}

int isatty(int descriptor) {
    if (find(descriptor)) fail(ENOTTY);
    return 0;
}

ssize_t sendfile(int to, int from, off_t *offset, size_t count) {
    char buffer[4096];
    off_t position = offset ? lseek(from, 0, SEEK_CUR) : 0;
    if (offset && lseek(from, *offset, SEEK_SET) < 0) return -1;
    ssize_t done = read(from, buffer, count < sizeof buffer ? count : sizeof buffer);
    if (done > 0) done = write(to, buffer, done);
    if (offset && done > 0) *offset += done;
    if (offset) lseek(from, position, SEEK_SET);
    return done;
}

ssize_t getline(char **line, size_t *capacity, FILE *stream) {
    size_t length = 0;
    for (int c = 0; c != '\n' && (c = getc(stream)) != EOF;) {
        if (!*line || length + 2 > *capacity) {
            char *larger = realloc(*line, 2 * length + 128);
            if (!larger) return fail(ENOMEM);
            *line = larger;
            *capacity = 2 * length + 128;
        }
        (*line)[length++] = c;
        (*line)[length] = 0;
    }
    return length ?: -1;
}

static int randomize(char *pattern) {
    size_t length = strlen(pattern);
    if (length < 6 || strcmp(pattern + length - 6, "XXXXXX")) return fail(EINVAL);
    do {
        for (size_t at = length - 6; at < length; at++) pattern[at] = 'a' + arc4random_uniform(26);
    } while (!access(pattern, F_OK));
    return 0;
}

char *mktemp(char *pattern) {
    if (randomize(pattern)) *pattern = 0;
    return pattern;
}

int mkstemp(char *pattern) { return randomize(pattern) ?: open(pattern, O_RDWR | O_CREAT | O_EXCL); }

char *mkdtemp(char *pattern) { return randomize(pattern) || mkdir(pattern, 0700) ? NULL : pattern; }
