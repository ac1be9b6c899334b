/* The 128-bit vectors that every 64-bit processor has. */
#define KERNEL giem_vector_kernel
#define KERNEL_NAME "vector"
#define SUPPORTED true
#define TARGET
#define VECTOR_BYTES 16
#define PANEL 4
#define TILE 1
#include "operator/kernel_pair_body.h"
