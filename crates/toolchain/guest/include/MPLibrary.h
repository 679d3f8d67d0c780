// Multiprocessing Services.
#pragma once

#include <MacTypes.h>

typedef struct OpaqueMPTaskID *MPTaskID;
typedef struct OpaqueMPQueueID *MPQueueID;
typedef struct OpaqueMPSemaphoreID *MPSemaphoreID;
typedef struct OpaqueMPCriticalRegionID *MPCriticalRegionID;
typedef OptionBits MPTaskOptions;
typedef ItemCount MPSemaphoreCount;
typedef ItemCount TaskStorageIndex;
typedef void *TaskStorageValue;
typedef OSStatus (*TaskProc)(void *_Nullable parameter);

// Milliseconds if positive, microseconds if negative. Swift has a Duration of its own.
typedef SInt32 Duration __attribute__((swift_name("MPDuration")));

#define kDurationImmediate ((Duration)0)
#define kDurationForever ((Duration)0x7FFFFFFF)
#define kDurationMillisecond ((Duration)1)
#define kDurationMicrosecond ((Duration)-1)

enum {
    kMPTaskAbortedErr = -29297,
    kMPDeletedErr = -29295,
    kMPTimeoutErr = -29296,
    kMPInsufficientResourcesErr = -29298,
    kMPInvalidIDErr = -29299,
};

// Tasks
extern ItemCount MPProcessors(void);
extern OSStatus MPCreateTask(TaskProc entryPoint, void *parameter, ByteCount stackSize, MPQueueID notifyQueue,
                             void *terminationParameter1, void *terminationParameter2, MPTaskOptions options,
                             MPTaskID *task);
extern OSStatus MPTerminateTask(MPTaskID task, OSStatus terminationStatus);
extern MPTaskID MPCurrentTaskID(void);
extern Boolean MPTaskIsPreemptive(MPTaskID task);
extern void MPYield(void);
extern void MPExit(OSStatus status);
extern OSStatus MPDelayUntil(AbsoluteTime *expirationTime);
extern Boolean _MPIsFullyInitialized(void);

static inline Boolean MPLibraryIsLoaded(void) { return _MPIsFullyInitialized(); }

// Memory that any task may allocate and free. An alignment is a power of two.
enum { kMPAllocateDefaultAligned = 0, kMPAllocate16ByteAligned = 4, kMPAllocate4096ByteAligned = 12 };
enum { kMPAllocateClearMask = 1 };
extern void *MPAllocateAligned(ByteCount size, UInt8 alignment, OptionBits options);
extern void MPFree(void *block);
extern ByteCount MPGetAllocatedBlockSize(void *block);

// Has the main task call a function that is not safe in another, and waits for its result.
typedef void *(*MPRemoteProcedure)(void *parameter);
enum { kMPAnyRemoteContext = 0, kMPOwningProcessRemoteContext = 1 };
extern void *MPRemoteCall(MPRemoteProcedure procedure, void *parameter, UInt8 context);

// Queues
extern OSStatus MPCreateQueue(MPQueueID *queue);
extern OSStatus MPDeleteQueue(MPQueueID queue);
extern OSStatus MPNotifyQueue(MPQueueID queue, void *param1, void *param2, void *param3);
extern OSStatus MPWaitOnQueue(MPQueueID queue, void **param1, void **param2, void **param3, Duration timeout);

// Semaphores
extern OSStatus MPCreateSemaphore(MPSemaphoreCount maximumValue, MPSemaphoreCount initialValue,
                                  MPSemaphoreID *semaphore);
extern OSStatus MPDeleteSemaphore(MPSemaphoreID semaphore);
extern OSStatus MPSignalSemaphore(MPSemaphoreID semaphore);
extern OSStatus MPWaitOnSemaphore(MPSemaphoreID semaphore, Duration timeout);

static inline OSStatus MPCreateBinarySemaphore(MPSemaphoreID *semaphore) {
    return MPCreateSemaphore(1, 1, semaphore);
}

// Critical regions
extern OSStatus MPCreateCriticalRegion(MPCriticalRegionID *region);
extern OSStatus MPDeleteCriticalRegion(MPCriticalRegionID region);
extern OSStatus MPEnterCriticalRegion(MPCriticalRegionID region, Duration timeout);
extern OSStatus MPExitCriticalRegion(MPCriticalRegionID region);

// Task storage
extern OSStatus MPAllocateTaskStorageIndex(TaskStorageIndex *index);
extern OSStatus MPDeallocateTaskStorageIndex(TaskStorageIndex index);
extern OSStatus MPSetTaskStorageValue(TaskStorageIndex index, TaskStorageValue value);
extern TaskStorageValue MPGetTaskStorageValue(TaskStorageIndex index);
