// Paths and folders, on the File Manager. `/` is the application's default folder.

#include "internal.h"

#include <dirent.h>
#include <time.h>

extern FILE *mac_fopen(const char *path, const char *mode) __asm__("fopen");
extern FILE *mac_freopen(const char *path, const char *mode, FILE *stream) __asm__("freopen");
extern int mac_rename(const char *from, const char *to) __asm__("rename");
// Only a Mach-O program has this.
extern void __darwin_start(void) __attribute__((weak));

static Path current;

int __posix_resolve(const char *path, Path *result) {
    if (!*path) return fail(ENOENT);
    strcpy(result->text, *path == '/' ? "" : current.text);
    size_t length = strlen(result->text);
    for (size_t part; *path; path += part + (path[part] == '/')) {
        part = strcspn(path, "/");
        if (part == 2 && !strncmp(path, "..", 2)) {
            while (length && result->text[--length] != '/') {}
        } else if (part > 1 || (part == 1 && *path != '.')) {
            if (length + part + 2 > PATH_MAX) return fail(ENAMETOOLONG);
            result->text[length++] = '/';
            memcpy(result->text + length, path, part);
            length += part;
        }
    }
    result->text[length] = 0;
    return 0;
}

// A Mac's partial path, as both a Pascal string and, from its second byte, a C string.
typedef unsigned char MacPath[257];

static int to_mac(const Path *path, MacPath result) {
    size_t length = strlen(path->text);
    if (length > 255) return fail(ENAMETOOLONG);
    strcpy((char *)result + 1, length ? path->text : "/");
    result[0] = length ? length : 1;
    for (unsigned char *c = result + 1; *c; c++) *c = *c == '/' ? ':' : *c == ':' ? '/' : *c;
    return 0;
}

// The path that the C library takes, or null.
static const char *for_stdio(const Path *path, MacPath room) {
    if (__darwin_start) return *path->text ? path->text + 1 : ".";
    return to_mac(path, room) ? NULL : (char *)room + 1;
}

static int check(OSErr error) {
    switch (error) {
    case noErr: return 0;
    case fnfErr: case dirNFErr: return fail(ENOENT);
    case dupFNErr: return fail(EEXIST);
    case fBsyErr: return fail(ENOTEMPTY);
    case nsvErr: case permErr: return fail(EACCES);
    case bdNamErr: return fail(EINVAL);
    default: return fail(EIO);
    }
}

static int look_up(const Path *path, HFileInfo *result) {
    MacPath name;
    if (to_mac(path, name)) return -1;
    CInfoPBRec block = {{.ioNamePtr = name}};
    OSErr error = PBGetCatInfoSync(&block);
    // With no shared folder the root is still there, though nothing can be done in it.
    if (error == nsvErr && !*path->text) {
        block.hFileInfo.ioFlAttrib = kioFlAttribDirMask | kioFlAttribLockedMask;
        block.hFileInfo.ioFlMdDat = MAC_EPOCH;
        error = noErr;
    }
    *result = block.hFileInfo;
    return check(error);
}

int __posix_stat(const Path *path, struct stat *result) {
    *result = (struct stat){.st_dev = 1, .st_nlink = 1, .st_blksize = 4096};
    const Resource *resource = __posix_resource(path);
    if (resource) {
        result->st_dev = 2;
        result->st_ino = (ino_t)resource;
        result->st_mode = resource->bytes ? S_IFREG | 0644 : S_IFDIR | 0755;
        result->st_size = resource->size;
        return 0;
    }
    HFileInfo info;
    if (look_up(path, &info)) return -1;
    Boolean is_folder = info.ioFlAttrib & kioFlAttribDirMask;
    Boolean is_locked = info.ioFlAttrib & kioFlAttribLockedMask;
    result->st_ino = info.ioDirID;
    result->st_mode = (is_folder ? S_IFDIR | 0555 : S_IFREG | 0444) | (is_locked ? 0 : S_IWUSR);
    result->st_size = is_folder ? 0 : info.ioFlLgLen;
    result->st_blocks = result->st_size / 512 + (result->st_size % 512 != 0);
    result->st_atime = result->st_ctime = result->st_mtime = info.ioFlMdDat - MAC_EPOCH;
    return 0;
}

int stat(const char *name, struct stat *result) {
    Path path;
    return __posix_resolve(name, &path) ?: __posix_stat(&path, result);
}

int lstat(const char *name, struct stat *result) { return stat(name, result); }

int access(const char *name, int mode) {
    struct stat found;
    return stat(name, &found) ?: (found.st_mode >> 6 & mode) == mode ? 0 : fail(EACCES);
}

int euidaccess(const char *name, int mode) { return access(name, mode); }

char *realpath(const char *name, char *resolved) {
    Path path;
    struct stat found;
    if (__posix_resolve(name, &path) || __posix_stat(&path, &found)) return NULL;
    const char *text = *path.text ? path.text : "/";
    return resolved ? strcpy(resolved, text) : strdup(text);
}

static int resolve_folder(const char *name, Path *path) {
    struct stat found;
    if (__posix_resolve(name, path) || __posix_stat(path, &found)) return -1;
    return S_ISDIR(found.st_mode) ? 0 : fail(ENOTDIR);
}

int chdir(const char *name) {
    Path path;
    if (resolve_folder(name, &path)) return -1;
    current = path;
    return 0;
}

char *getcwd(char *buffer, size_t size) {
    const char *text = *current.text ? current.text : "/";
    if (!buffer) return strdup(text);
    return strlen(text) < size ? strcpy(buffer, text) : (fail(ERANGE), NULL);
}

static int resolve_writable(const char *name, Path *path) {
    return __posix_resolve(name, path) ?: __posix_resource(path) ? fail(EROFS) : 0;
}

int mkdir(const char *name, mode_t mode) {
    Path path;
    MacPath mac;
    long created;
    return resolve_writable(name, &path) ?: to_mac(&path, mac) ?: check(DirCreate(0, 0, mac, &created));
}

int remove(const char *name) {
    Path path;
    MacPath mac;
    if (resolve_writable(name, &path) || to_mac(&path, mac)) return -1;
    // POSIX lets a read-only file be removed.
    OSErr error = HDelete(0, 0, mac);
    return check(error != fLckdErr ? error : HRstFLock(0, 0, mac) ?: HDelete(0, 0, mac));
}

// A file has no date of access.
int utimes(const char *name, const struct timeval *times) {
    Path path;
    MacPath mac;
    CInfoPBRec block;
    if (resolve_writable(name, &path) || to_mac(&path, mac) || look_up(&path, &block.hFileInfo)) return -1;
    block.hFileInfo.ioNamePtr = mac;
    block.hFileInfo.ioDirID = 0;
    block.hFileInfo.ioFlMdDat = (times ? times[1].tv_sec : time(NULL)) + MAC_EPOCH;
    return check(PBSetCatInfoSync(&block));
}

int unlink(const char *name) {
    struct stat found;
    return stat(name, &found) ?: S_ISDIR(found.st_mode) ? fail(EISDIR) : remove(name);
}

int rmdir(const char *name) {
    Path path;
    return resolve_folder(name, &path) ?: remove(name);
}

int rename(const char *from, const char *to) {
    Path old, new;
    MacPath old_room, new_room;
    if (resolve_writable(from, &old) || resolve_writable(to, &new)) return -1;
    from = for_stdio(&old, old_room);
    to = for_stdio(&new, new_room);
    return from && to ? mac_rename(from, to) : -1;
}

FILE *__posix_open_stream(const Path *path, const char *mode, FILE *reused) {
    // A stream needs a real file.
    if (__posix_resource(path)) return fail(ENOTSUP), NULL;
    MacPath room;
    const char *name = for_stdio(path, room);
    return !name ? NULL : reused ? mac_freopen(name, mode, reused) : mac_fopen(name, mode);
}

FILE *freopen(const char *name, const char *mode, FILE *stream) {
    Path path;
    return __posix_resolve(name, &path) ? NULL : __posix_open_stream(&path, mode, stream);
}

FILE *fopen(const char *name, const char *mode) { return freopen(name, mode, NULL); }

// Mac Roman from 0x80.
static const __CHAR16_TYPE__ upper_half[] =
    u"ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü†°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø"
    u"¿¡¬√ƒ≈∆«»…\u00A0ÀÃÕŒœ–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ\uF8FFÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ";

unsigned __swift9_from_mac_roman(unsigned byte) { return byte < 0x80 ? byte : upper_half[byte - 0x80]; }

static Boolean is_utf8(const unsigned char *text) {
    while (*text) {
        int more = *text < 0x80 ? 0 : *text < 0xC2 ? -1 : *text < 0xE0 ? 1 : *text < 0xF0 ? 2 : *text < 0xF5 ? 3 : -1;
        if (more < 0) return false;
        for (text++; more; more--) {
            if ((*text++ & 0xC0) != 0x80) return false;
        }
    }
    return true;
}

// A name is UTF-8 if it can be, and otherwise Mac Roman.
static int from_mac(MacPath name, char result[NAME_MAX + 1]) {
    name[name[0] + 1] = 0;
    Boolean is_roman = !is_utf8(name + 1);
    char *end = result;
    for (unsigned char *c = name + 1; *c; c++) {
        unsigned code = is_roman && *c >= 0x80 ? __swift9_from_mac_roman(*c) : 0;
        if (end - result + (code >= 0x800 ? 3 : code ? 2 : 1) > NAME_MAX) return fail(ENAMETOOLONG);
        if (code >= 0x800) *end++ = 0xE0 | code >> 12;
        if (code) *end++ = code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6;
        *end++ = code ? 0x80 | (code & 0x3F) : *c == '/' ? ':' : *c;
    }
    *end = 0;
    return 0;
}

int __posix_entry(const Path *folder, int index, char name[NAME_MAX + 1], Boolean *is_folder) {
    if (__posix_resource(folder)) {
        const Resource *resource = __posix_resource_in(folder, index);
        if (!resource) return 0;
        strcpy(name, strrchr(resource->path, '/') + 1);
        *is_folder = !resource->bytes;
        return 1;
    }
    HFileInfo parent;
    if (look_up(folder, &parent)) return -1;
    if (index >= __SHRT_MAX__) return fail(EOVERFLOW);
    MacPath found;
    CInfoPBRec block = {{.ioNamePtr = found, .ioFDirIndex = index + 1, .ioDirID = parent.ioDirID}};
    OSErr error = PBGetCatInfoSync(&block);
    if (error == fnfErr) return 0;
    *is_folder = block.hFileInfo.ioFlAttrib & kioFlAttribDirMask;
    return check(error) ?: from_mac(found, name) ?: 1;
}

// The names are read at once, since deleting a file would renumber the rest.
struct __folder {
    int count, next;
    struct dirent entries[];
};

DIR *opendir(const char *name) {
    Path path;
    if (resolve_folder(name, &path)) return NULL;
    DIR *folder = NULL;
    for (int count = 0, capacity = 0;; count++) {
        if (count == capacity) {
            capacity = 2 * capacity + 8;
            DIR *larger = realloc(folder, sizeof(DIR) + capacity * sizeof(struct dirent));
            if (!larger) return free(folder), fail(ENOMEM), NULL;
            folder = larger;
        }
        struct dirent *entry = &folder->entries[count];
        Boolean is_folder = true;
        if (count < 2) strcpy(entry->d_name, count ? ".." : ".");
        int found = count < 2 ? 1 : __posix_entry(&path, count - 2, entry->d_name, &is_folder);
        if (found < 0) return free(folder), NULL;
        if (!found) return folder->count = count, folder->next = 0, folder;
        entry->d_ino = count + 1;
        entry->d_type = is_folder ? DT_DIR : DT_REG;
    }
}

struct dirent *readdir(DIR *folder) { return folder->next < folder->count ? &folder->entries[folder->next++] : NULL; }

int closedir(DIR *folder) { return free(folder), 0; }
