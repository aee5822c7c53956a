// Where Rust would panic, a function fills in a Fault and returns, and so do its callers.
typedef struct { u32 site; u64 first, second; } Fault;
#define FAIL(number, a, b) fault->site = number, fault->first = a, fault->second = b

// The first fault wins, so that what follows from it cannot hide it.
DEVICE void report(GLOBAL u64* status, Fault fault) {
    if (COMPARE_AND_SWAP((GLOBAL u32*)status, 0u, fault.site) == 0u) {
        status[1] = fault.first;
        status[2] = fault.second;
    }
}
