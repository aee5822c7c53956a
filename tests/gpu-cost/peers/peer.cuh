// What all peers share. A peer works on the default stream, and returns once its result is there.
#pragma once
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cuda_runtime.h>

using u32 = std::uint32_t;
using u64 = std::uint64_t;

// The buffers are on the device. A result that the host needs goes to `result`.
#define PEER(name) extern "C" void name(void* const* buffers, const int* sizes, void* result)
// One for elements `T` of four bytes, and one for those of eight.
#define PEER_FOR_EACH(name, Narrow, Wide) \
    template <typename T> static void name##_of(void* const* buffers, const int* sizes, void* result); \
    PEER(name##_4) { name##_of<Narrow>(buffers, sizes, result); } \
    PEER(name##_8) { name##_of<Wide>(buffers, sizes, result); } \
    template <typename T> static void name##_of(void* const* buffers, const int* sizes, void* result)
#define BUFFER(type, position) static_cast<type*>(buffers[position])

// CUB is asked for the room that it needs, and then does the work.
#define WITH_ROOM(function, ...) \
    do { \
        size_t bytes = 0; \
        check(function(nullptr, bytes, __VA_ARGS__)); \
        check(function(scratch<char>(0, bytes), bytes, __VA_ARGS__)); \
    } while (false)

inline void check(cudaError_t status) {
    if (status == cudaSuccess) return;
    std::fprintf(stderr, "a peer failed: %s\n", cudaGetErrorString(status));
    std::exit(1);
}

// Memory that is kept between calls, so that no peer is timed while it allocates.
template <typename T> T* scratch(int slot, size_t count) {
    static struct { void* start; size_t count; } kept[4];
    if (kept[slot].count < count || !kept[slot].start) {
        if (kept[slot].start) check(cudaFree(kept[slot].start));
        check(cudaMalloc(&kept[slot].start, (count + 1) * sizeof(T)));
        kept[slot].count = count;
    }
    return static_cast<T*>(kept[slot].start);
}

inline void finish() {
    check(cudaGetLastError());
    check(cudaStreamSynchronize(0));
}

template <typename T> void finish_with(void* result, const T* value) {
    check(cudaGetLastError());
    check(cudaMemcpy(result, value, sizeof(T), cudaMemcpyDeviceToHost));
}

inline int blocks_for(int count, int each) { return (count + each - 1) / each; }
