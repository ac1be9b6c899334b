#include "formats/folder/environment.h"

#include <stdlib.h>

#include "operator/kernel.h"
#include "precondition/patches.h"
#include "support/report.h"

enum { MOST_PATCHES = 65536 };

void giem_read_environment(void)
{
    const char *kernel = getenv("GIEM_KERNEL"), *patches = getenv("GIEM_PATCHES");
    if (kernel && *kernel && !giem_use_kernel(kernel))
        giem_refuse(GIEM_NOWHERE,
                    "GIEM_KERNEL=%s is no kernel that this processor runs; try avx512, avx2, vector or plain", kernel);
    if (!patches) return;
    char *end = NULL;
    const size_t count = strtoul(patches, &end, 10);
    if (*end || count == 0 || count > MOST_PATCHES || (count & (count - 1)))
        giem_refuse(GIEM_NOWHERE, "GIEM_PATCHES is '%s', but must be a power of 2 up to %d", patches, MOST_PATCHES);
    giem_use_patches(count);
}
