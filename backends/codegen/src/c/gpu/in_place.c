// The crews work in the buffer of totals.
#define NODES GLOBAL Node*
#define SPREAD(position) (position)
#define CREW_BARRIER GLOBAL_BARRIER
