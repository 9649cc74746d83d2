/* six-assets.yaml in Promela. A state is each asset's lag behind the core, whose step is 1. */
#define MAX_DELAY 13
#define ALL(test) (test(0) && test(1) && test(2) && test(3) && test(4) && test(5))
#define HAS_ROOM(i) (lag[i] < MAX_DELAY)
#define IS_NEAR(i) (lag[i] <= MAX_DELAY)
#define ASSET(i, step) d_step { lag[i] >= step -> lag[i] = lag[i] - step }

byte lag[6];

active proctype countup() {
  do
  :: ASSET(0, 1) :: ASSET(1, 2) :: ASSET(2, 3) :: ASSET(3, 4) :: ASSET(4, 5) :: ASSET(5, 7)
  :: d_step { ALL(HAS_ROOM) -> lag[0]++; lag[1]++; lag[2]++; lag[3]++; lag[4]++; lag[5]++; assert(ALL(IS_NEAR)) }
  od
}
