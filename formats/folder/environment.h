/* The variables that override what the numerical code would choose: GIEM_KERNEL and GIEM_PATCHES. */
#ifndef GIEM_FORMATS_FOLDER_ENVIRONMENT_H
#define GIEM_FORMATS_FOLDER_ENVIRONMENT_H

/* Refuses a wrong value. Each program that solves, or that forecasts a solve, calls it once. */
void giem_read_environment(void);

#endif
