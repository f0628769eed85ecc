// Uses Pliant and neighbour.rs in one program.
#include <pliant.h>

bool neighbour_unwinds(void);

int main(void) {
    const PliantWorldDef def = pliant_default_world_def();
    size_t size = 0;
    return pliant_world_size(&def, &size) == PLIANT_OK && neighbour_unwinds() ? 0 : 1;
}
