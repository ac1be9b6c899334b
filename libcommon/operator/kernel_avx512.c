#include "operator/kernel.h"

#ifdef __x86_64__
#define KERNEL giem_avx512_kernel
#define KERNEL_NAME "avx512"
#define SUPPORTED (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl"))
#define TARGET __attribute__((target("avx512f,avx512vl,fma")))
#define VECTOR_BYTES 64
#define PANEL 6
#define TILE 2
#include "operator/kernel_pair_body.h"
#endif
