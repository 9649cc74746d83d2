/* five-nodes.yaml in Promela. Node n has flow n, whose S is kept relative to that of flow 0.
   Inputs 2n and 2n+1 belong to flow n, and the last flow has only one. A buffer is its length. */
#define WAITING 0
#define EMITTING 10 /* A node that consumes input i has i + 1. */
#define CAPACITY 2
#define PERIOD(f) (f == 4 -> 8 : f + 2)
#define T(i) (S[i / 2] + PERIOD(i / 2) * ((vertex[i / 2] == EMITTING && !owed[i]) - queued[i]))

short S[5];
byte vertex[5], queued[9];
bit owed[9];

/* The assertions are rules 1 to 3. What they speak of changes only with the node's own steps. */
#define BE(n, a, b, x, y) d_step { vertex[n] == WAITING && S[n] <= T(a) && S[n] <= T(b) -> \
  vertex[n] = EMITTING; owed[x] = 1; owed[y] = 1; assert(T(a) >= S[n] && T(b) >= S[n]) }
#define SND(i) d_step { owed[i] && queued[i] < CAPACITY -> owed[i] = 0; queued[i]++ }
#define EE(n, x, y, advance) d_step { vertex[n] == EMITTING && !owed[x] && !owed[y] -> vertex[n] = WAITING; advance }
#define BC(n, i, other) d_step { vertex[n] == WAITING && T(i) < S[n] && T(i) <= T(other) -> \
  vertex[n] = i + 1; assert(T(i) <= T(other) && T(i) < S[n]) }
#define EC(n, i) d_step { vertex[n] == i + 1 && queued[i] > 0 -> vertex[n] = WAITING; queued[i]-- }
#define INPUT(n, i, other) BC(n, i, other) :: EC(n, i) :: SND(i)
#define NODE(n, a, b, x, y) BE(n, a, b, x, y) :: EE(n, x, y, S[n] = S[n] + PERIOD(n))

active proctype dsaam() {
  do
  :: BE(0, 7, 8, 0, 1) :: EE(0, 0, 1, S[1] = S[1] - 2; S[2] = S[2] - 2; S[3] = S[3] - 2; S[4] = S[4] - 2)
  :: INPUT(0, 7, 8) :: INPUT(0, 8, 7)
  :: NODE(1, 0, 0, 2, 3) :: INPUT(1, 0, 0)
  :: NODE(2, 1, 2, 4, 5) :: INPUT(2, 1, 2) :: INPUT(2, 2, 1)
  :: NODE(3, 3, 4, 6, 7) :: INPUT(3, 3, 4) :: INPUT(3, 4, 3)
  :: NODE(4, 5, 6, 8, 8) :: INPUT(4, 5, 6) :: INPUT(4, 6, 5)
  od
}
