// A group makes a square of the output, of which each thread keeps RUN × RUN totals in registers. It
// stages DEPTH steps of both factors at a time, and fetches the next while it works on those. Beyond an
// edge it repeats the last row or column, so that the operator sees only real values.
#define ACROSS (SIDE / RUN)
// A thread's rows and columns lie ACROSS apart, so that neighbours store side by side. In the stage,
// CHUNK of them lie together, for one wide load.
#define STAGED(line) ((line) / (ACROSS * CHUNK) * (ACROSS * CHUNK) + (line) % ACROSS * CHUNK + (line) / ACROSS % CHUNK)
#define OWN_STAGED(k, thread) ((k) / CHUNK * (ACROSS * CHUNK) + (thread) * CHUNK + (k) % CHUNK)
// What each thread fetches of each factor, at a time.
#define FETCHES (DEPTH * SIDE / GROUP)
#define LEFT_STEP (THREAD % DEPTH)
#define RIGHT_STEP(n) ((n) * GROUP / SIDE + THREAD / SIDE)
#define RIGHT_COLUMN(n) ((n) * GROUP % SIDE + THREAD % SIDE)
// The threads of a warp fetch the rows that lie together in the stage.
#define LEFT_SLOT(n) ((n) * GROUP / DEPTH + THREAD / DEPTH)
#define LEFT_ROW(slot) ((slot) / (ACROSS * CHUNK) * (ACROSS * CHUNK) + (slot) % CHUNK * ACROSS + (slot) / CHUNK % ACROSS)

// The spare chunk keeps the banks of the steps apart.
typedef struct { Left lefts[DEPTH][SIDE + (GROUP > 1) * CHUNK] ALIGNED_16; Right rights[DEPTH][SIDE] ALIGNED_16; } Stage;
// Where each row starts is in local memory, since the totals leave too few registers.
typedef struct { GLOBAL const Left* left; LOCAL const u64* rows; GLOBAL const Right* rights[FETCHES]; } Sources;
typedef struct { Left lefts[FETCHES]; Right rights[FETCHES]; } Fetched;

// In a wide group, the rights are all in one column.
INLINE void fetch(Fetched* next, const Sources* from, u32 steps, boolean is_whole, u64 right_stride) {
    UNROLL for (u32 n = 0; n < FETCHES; n++) {
        GLOBAL const Right* right = GROUP >= SIDE ? from->rights[0] + n * GROUP / SIDE * right_stride : from->rights[n];
        if (is_whole || LEFT_STEP < steps) next->lefts[n] = from->left[from->rows[n * GROUP / DEPTH]];
        if (is_whole || RIGHT_STEP(n) < steps) next->rights[n] = *right;
    }
}

// In every round, since Intel's compiler may crash on a pointer that moves only in some.
INLINE void move_on(Sources* from, u64 right_stride) {
    from->left += DEPTH;
    UNROLL for (u32 n = 0; n < FETCHES; n++) from->rights[n] += DEPTH * right_stride;
}

INLINE void put(LOCAL Stage* stage, const Fetched* next) {
    LOCAL Left* lefts = &stage->lefts[LEFT_STEP][LEFT_SLOT(0)];
    LOCAL Right* rights = &stage->rights[RIGHT_STEP(0)][STAGED(RIGHT_COLUMN(0))];
    UNROLL for (u32 n = 0; n < FETCHES; n++) {
        lefts[n * GROUP / DEPTH] = next->lefts[n];
        rights[n * GROUP / SIDE * SIDE + STAGED(n * GROUP % SIDE)] = next->rights[n];
    }
}

INLINE void take_step(Item (*totals)[RUN], LOCAL const Stage* stage, u32 step, const Arguments* arguments) {
    Left lefts[RUN];
    Right rights[RUN];
    UNROLL for (u32 k = 0; k < RUN; k++) lefts[k] = stage->lefts[step][OWN_STAGED(k, THREAD / ACROSS)];
    UNROLL for (u32 k = 0; k < RUN; k++) rights[k] = stage->rights[step][OWN_STAGED(k, THREAD % ACROSS)];
    UNROLL for (u32 i = 0; i < RUN; i++) UNROLL for (u32 j = 0; j < RUN; j++)
        totals[i][j] = combine(arguments, totals[i][j], lefts[i], rights[j]);
}

KERNEL NAME(PARAMETERS) {
    SHARED Stage stages[2];
    Arguments arguments = { ARGUMENTS };
    u64 across = (line + SIDE - 1) / SIDE, down = GROUP_ID / across;
    u64 top = down * SIDE, side = (GROUP_ID - down * across) * SIDE;
    u32 height = (u32)least(SIDE, count / line - top), width = (u32)least(SIDE, line - side);
    u32 y = THREAD / ACROSS, x = THREAD % ACROSS;
    GLOBAL Item* corner = arguments.output + top * output_stride + side;
    Item totals[RUN][RUN];
    UNROLL for (u32 i = 0; i < RUN; i++) UNROLL for (u32 j = 0; j < RUN; j++) totals[i][j] = IDENTITY(&arguments);
    if (continues) UNROLL for (u32 i = 0; i < RUN; i++) UNROLL for (u32 j = 0; j < RUN; j++)
        totals[i][j] = corner[fewest(y + i * ACROSS, height - 1) * output_stride + fewest(x + j * ACROSS, width - 1)];

    SHARED u64 rows[SIDE], square[3];
    // These wait for the end in local memory too.
    if (THREAD == 0) square[0] = top * output_stride + side, square[1] = height, square[2] = width;
    for (u32 slot = THREAD; slot < SIDE; slot += GROUP) rows[slot] = (top + fewest(LEFT_ROW(slot), height - 1)) * left_stride;
    GROUP_BARRIER;
    Sources from = { arguments.left + first_step + LEFT_STEP, rows + LEFT_SLOT(0) };
    UNROLL for (u32 n = 0; n < FETCHES; n++)
        from.rights[n] = arguments.right + (first_step + RIGHT_STEP(n)) * right_stride + side + fewest(RIGHT_COLUMN(n), width - 1);
    Fetched next = { 0 }, last = { 0 };
    u32 steps = (u32)(depth - first_step), turn = 0;
    if (steps >= DEPTH) fetch(&next, &from, DEPTH, true, right_stride);
    // A stage is only written again after the next barrier, by which all have read it.
    for (; steps >= DEPTH; turn ^= 1) {
        put(stages + turn, &next);
        GROUP_BARRIER;
        steps -= DEPTH;
        move_on(&from, right_stride);
        if (steps >= DEPTH) fetch(&next, &from, DEPTH, true, right_stride);
        UNROLL_IF_CHEAP for (u32 step = 0; step < DEPTH; step++) take_step(totals, stages + turn, step, &arguments);
    }
    fetch(&last, &from, steps, false, right_stride);
    put(stages + turn, &last);
    GROUP_BARRIER;
    _Pragma("unroll 1") for (u32 step = 0; step < steps; step++) take_step(totals, stages + turn, step, &arguments);

    GLOBAL_BARRIER;
    corner = arguments.output + square[0], height = (u32)square[1], width = (u32)square[2];
    UNROLL for (u32 i = 0; i < RUN; i++) {
        GLOBAL Item* row = corner + (y + i * ACROSS) * output_stride + x;
        if (y + i * ACROSS < height) UNROLL for (u32 j = 0; j < RUN; j++) if (x + j * ACROSS < width) row[j * ACROSS] = totals[i][j];
    }
}
