#include "operator/kernel.h"

#ifdef __x86_64__
#define KERNEL giem_avx2_kernel
#define KERNEL_NAME "avx2"
#define SUPPORTED (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define TARGET __attribute__((target("avx2,fma")))
#define VECTOR_BYTES 32
#define PANEL 3
#define TILE 1
#include "operator/kernel_pair_body.h"
#endif
