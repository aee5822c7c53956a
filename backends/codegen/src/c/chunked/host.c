// Hints for a device that is the host's own processor. None changes a result.
#if defined(__clang__) && defined(cl_khr_fp64) && (defined(__x86_64__) || defined(__aarch64__))
#define PRAGMA(text) _Pragma(#text)
#define VECTORISE_BY(width) PRAGMA(clang loop vectorize_width(width))
// For a user's loop, which must not be given a width: that would allow its sums to be reordered.
#define LANEWISE PRAGMA(clang loop unroll(disable) interleave_count(4))
#define PREFETCH(address) __builtin_prefetch((const void*)(address))
#define WIDE __attribute__((min_vector_width(512)))
// LLVM cannot tell that stores of different sizes miss each other, and so would vectorise no loop
// that writes a struct field by field. It would split integer words into those fields again.
#define SET(T, place, value) { \
    union { T whole; f32 narrow[(sizeof(T) + 3) / 4]; f64 wide[(sizeof(T) + 7) / 8]; } own; \
    own.whole = value; \
    if (__alignof__(T) < 4 || sizeof(T) == __alignof__(T) || sizeof(T) > 16 * __alignof__(T)) place = own.whole; \
    else if (__alignof__(T) == 4) UNROLL for (u32 w = 0; w < sizeof(T) / 4; w++) ((Narrow*)&place)[w] = own.narrow[w]; \
    else UNROLL for (u32 w = 0; w < sizeof(T) / 8; w++) ((Wide*)&place)[w] = own.wide[w]; \
}
typedef f32 __attribute__((may_alias)) Narrow;
typedef f64 __attribute__((may_alias)) Wide;
#else
#define VECTORISE_BY(width)
#define LANEWISE
#define PREFETCH(address)
#define WIDE
#define SET(T, place, value) place = value;
#endif

#define VECTORISE VECTORISE_BY(16)
#define ALIGNED __attribute__((aligned(64)))

// Asks for the elements that will be read later, which the processor would not by itself.
#define READ_AHEAD(elements, size, distance) \
    for (u64 line = 0; line < (size) * sizeof(*(elements)); line += 64) PREFETCH((u64)(elements) + distance + line)
