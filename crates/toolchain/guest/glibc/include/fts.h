// Walking a tree of folders.
#pragma once

#include <sys/stat.h>

#define FTS_COMFOLLOW 1
#define FTS_LOGICAL 2
#define FTS_NOCHDIR 4
#define FTS_NOSTAT 8
#define FTS_PHYSICAL 16
#define FTS_XDEV 64

#define FTS_D 1
#define FTS_DC 2
#define FTS_DEFAULT 3
#define FTS_DNR 4
#define FTS_DOT 5
#define FTS_DP 6
#define FTS_ERR 7
#define FTS_F 8
#define FTS_NS 10
#define FTS_NSOK 11
#define FTS_SL 12
#define FTS_SLNONE 13

#define FTS_SKIP 4

typedef struct _ftsent {
    struct _ftsent *fts_parent;
    char *fts_accpath, *fts_path;
    int fts_errno;
    unsigned short fts_pathlen, fts_namelen, fts_info, fts_instr;
    short fts_level;
    struct stat *fts_statp;
    char fts_name[1];
} FTSENT;

typedef struct {
    char **__roots;
    int __next_root;
    FTSENT *__current;
} FTS;

// With no links and one volume, no option changes the walk. Sorting is not supported.
FTS *fts_open(char *const *roots, int options, int (*compare)(const FTSENT **, const FTSENT **));
FTSENT *fts_read(FTS *walk);
int fts_set(FTS *walk, FTSENT *entry, int instruction);
int fts_close(FTS *walk);
