/* What a piece of work will take, as foreseen by the module that does it. */
#ifndef GIEM_SUPPORT_COST_H
#define GIEM_SUPPORT_COST_H

struct giem_cost {
    double memory, disk; /* bytes */
    double flops;
};

#endif
