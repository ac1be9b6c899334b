#include "inverse/course.h"

#include "support/memory.h"

void giem_course_add(struct giem_course *course, struct giem_iteration iteration)
{
    course->history = giem_grow(course->history, course->iterations, sizeof iteration);
    course->history[course->iterations++] = iteration;
}

void giem_course_free(struct giem_course *course)
{
    free(course->history);
    free(course->x);
    free(course->best_x);
}
