// A group takes one tile. Its threads form teams, each with a staging area of its own.
#define LANE (THREAD % TEAM)
#define STAGED(word, count) ((word) / (count) * ((count) | 1) + (word) % (count))
#if STAGE_WORDS > 0
#define DECLARE_STAGE SHARED uint4 stages[GROUP / TEAM][STAGE_WORDS]; LOCAL uint4* stage = stages[THREAD / TEAM]
#else
#define DECLARE_STAGE LOCAL uint4* stage = 0
#endif

#define LANEWISE UNROLL
