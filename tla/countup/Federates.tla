------------------------------ MODULE Federates -----------------------------
(***************************************************************************)
(* A tree of cores under the countup protocol.  A federate is a member to  *)
(* its parent and a core to its own members, and obeys the rules of both.  *)
(***************************************************************************)
EXTENDS CountupRules

CONSTANTS
    Root,
    Members,   \* everyone but the root
    Cores,     \* the root and the federates
    Parent,    \* each member's core
    Step,      \* everyone's step, the root's too
    MaxDelay,  \* each core's
    Report     \* a federate shows its parent its "clock", or its "tail"

VARIABLE lag   \* lag[i] is how far member i trails its own core

Everyone == Members \cup {Root}

Children(c) == {i \in Members : Parent[i] = c}

RECURSIVE IsBelow(_, _)
IsBelow(i, c) == IF i = Root THEN FALSE ELSE Parent[i] = c \/ IsBelow(Parent[i], c)

\* How far i trails c, which is i itself or a core above it.
RECURSIVE Behind(_, _)
Behind(i, c) == IF i = c THEN 0 ELSE lag[i] + Behind(Parent[i], c)

\* The clocks that a core waits for.  A tail is the lowest clock of a subtree.
Seen(c) == IF Report = "tail" THEN {i \in Members : IsBelow(i, c)} ELSE Children(c)

\* How far i advances at a countup.  Cores take whole steps or none.
Stride(i) ==
    IF i \notin Cores THEN AssetStride(lag[i], Step[i])
    ELSE IF (i # Root => WholeStepFits(lag[i], Step[i]))
            /\ (\A j \in Seen(i) : CoreStepFits(Behind(j, i), Step[i], MaxDelay[i]))
         THEN Step[i]
         ELSE 0

Init == lag = [i \in Members |-> 0]

\* The progress of i shortens its own lag, and lengthens those of its members.
Countup(i) ==
    /\ Stride(i) > 0
    /\ lag' = [j \in Members |-> IF j = i THEN lag[j] - Stride(i)
                                 ELSE IF Parent[j] = i THEN lag[j] + Stride(i)
                                 ELSE lag[j]]

Next == \E i \in Everyone : Countup(i)

\* Everyone gets its countup sooner or later.
Fairness == \A i \in Everyone : WF_lag(Countup(i))

Spec == Init /\ [][Next]_lag /\ Fairness
-----------------------------------------------------------------------------
\* No member is ahead of its core.
A3 == \A i \in Members : lag[i] >= 0

\* No core is more than its MaxDelay ahead of a member.
B3 == \A i \in Members : lag[i] <= MaxDelay[Parent[i]]

C3 == A3 /\ B3

\* Any two members of a core are within its MaxDelay of each other.
C5 == \A i, j \in Members : Parent[i] = Parent[j] => lag[i] - lag[j] <= MaxDelay[Parent[i]]

RECURSIVE DelaysAbove(_)
DelaysAbove(i) == IF i = Root THEN 0 ELSE MaxDelay[Parent[i]] + DelaysAbove(Parent[i])

\* Delays add up along the way from the root, unless federates report their tail.
TierBound ==
    \A i \in Members :
        /\ Behind(i, Root) >= 0
        /\ Behind(i, Root) <= (IF Report = "tail" THEN MaxDelay[Root] ELSE DelaysAbove(i))

DeadlockFree == ENABLED Next

Progress == \A i \in Everyone : []<><<Countup(i)>>_lag

\* The paper's design rule.  It mentions lag only so that TLC takes it as an invariant.
E1 == \A i \in DOMAIN lag : Step[i] + Step[Parent[i]] <= MaxDelay[Parent[i]]
=============================================================================
