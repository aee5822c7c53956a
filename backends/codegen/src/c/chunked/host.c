// Hints for a device that is the host's own processor. None changes a result.
#if defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))
#define VECTORISE _Pragma("clang loop vectorize_width(16)")
#define PREFETCH(address) __builtin_prefetch((const void*)(address))
#define WIDE __attribute__((min_vector_width(512)))
#else
#define VECTORISE
#define PREFETCH(address)
#define WIDE
#endif

#define ALIGNED __attribute__((aligned(64)))

// Asks for the elements that will be read a page later, which the processor would not by itself.
#define READ_AHEAD(elements, size) \
    for (u64 line = 0; line < (size) * sizeof(*(elements)); line += 64) PREFETCH((u64)(elements) + 4096 + line)
