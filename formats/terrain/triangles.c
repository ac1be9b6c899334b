/* Scattered elevations, by Qhull's Delaunay triangles. */
#include <libqhull_r/qhull_ra.h>

#include "formats/terrain/readers.h"
#include "support/memory.h"

/* Of a triangle: a point this far outside it counts as on its side. */
#define ON_TRIANGLE 1e-9

static void paint(const struct giem_ground *lattice, const double *const corner[3])
{
    const double *a = corner[0];
    const double b[3] = {corner[1][0] - a[0], corner[1][1] - a[1], corner[1][2] - a[2]};
    const double c[3] = {corner[2][0] - a[0], corner[2][1] - a[1], corner[2][2] - a[2]};
    const double twice_area = b[0] * c[1] - b[1] * c[0];
    if (fabs(twice_area) <= ON_TRIANGLE * hypot(b[0], b[1]) * hypot(c[0], c[1])) return;
    size_t first[2], end[2];
    for (size_t axis = 0; axis < 2; axis++) {
        const double low = a[axis] + fmin(0, fmin(b[axis], c[axis])), high = a[axis] + fmax(0, fmax(b[axis], c[axis]));
        first[axis] = giem_count_below(lattice->position[axis], lattice->count[axis], low - ON_TRIANGLE * (high - low));
        end[axis] = giem_count_below(lattice->position[axis], lattice->count[axis], high + ON_TRIANGLE * (high - low));
    }
    for (size_t j = first[1]; j < end[1]; j++)
        for (size_t i = first[0]; i < end[0]; i++) {
            const double x = lattice->position[0][i] - a[0], y = lattice->position[1][j] - a[1];
            const double towards_b = (x * c[1] - y * c[0]) / twice_area, towards_c = (b[0] * y - b[1] * x) / twice_area;
            if (towards_b < -ON_TRIANGLE || towards_c < -ON_TRIANGLE || towards_b + towards_c > 1 + ON_TRIANGLE)
                continue;
            lattice->depth[j * lattice->count[0] + i] = a[2] + towards_b * b[2] + towards_c * c[2];
        }
}

void giem_triangulate(struct giem_ground *lattice, const double *points, size_t count, struct giem_place place)
{
    /* Delaunay, in triangles, scaled, and with a point at infinity for those that lie on one circle. */
    char options[] = "qhull d Qt Qbb Qz Q12";
    double *plane = GIEM_NEW(double, 2 * count);
    for (size_t n = 0; n < count; n++)
        for (size_t axis = 0; axis < 2; axis++) plane[2 * n + axis] = points[3 * n + axis] - points[axis];
    char *messages = NULL;
    size_t size = 0;
    FILE *silence = open_memstream(&messages, &size);
    qhT *qh = GIEM_NEW(qhT, 1);
    qh_zero(qh, silence);
    if (qh_new_qhull(qh, 2, (int)count, plane, False, options, NULL, silence))
        giem_refuse(place, "its points lie on one line, so they give no surface. For a profile, give only the columns "
                           "y and elevation");
    for (facetT *facet = qh->facet_list; facet && facet->next; facet = facet->next) {
        if (facet->upperdelaunay) continue;
        const double *corner[3];
        size_t found = 0;
        for (int v = 0; v < 3; v++) {
            const int number = qh_pointid(qh, SETelemt_(facet->vertices, v, vertexT)->point);
            if (number >= 0 && (size_t)number < count) corner[found++] = points + 3 * (size_t)number;
        }
        if (found == 3) paint(lattice, corner);
    }
    int left[2];
    qh_freeqhull(qh, False);
    qh_memfreeshort(qh, &left[0], &left[1]);
    if (silence) fclose(silence);
    free(messages);
    free(plane);
    free(qh);
}
