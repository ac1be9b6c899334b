#include "precondition/circuit.h"

#include "support/memory.h"

struct giem_circuit giem_circuit_new(size_t junctions, size_t faces)
{
    return (struct giem_circuit){.junctions = junctions,
                                 .faces = 3 * junctions,
                                 .junction = GIEM_NEW(struct giem_junction, junctions),
                                 .face = GIEM_NEW(struct giem_branch, faces),
                                 .index = giem_allocate(junctions, sizeof(uint32_t[3]))};
}

void giem_circuit_free(struct giem_circuit *circuit)
{
    void *const arrays[] = {circuit->junction, circuit->face, circuit->index, circuit->skin_depths};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

double giem_circuit_bytes(double junctions, double faces)
{
    return junctions * (sizeof(struct giem_junction) + sizeof(uint32_t[3])) + faces * sizeof(struct giem_branch);
}
