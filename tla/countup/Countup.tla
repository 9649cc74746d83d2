------------------------------- MODULE Countup ------------------------------
(***************************************************************************)
(* One core and its assets, under the countup protocol.  A step is one     *)
(* clock's progress; retaining is stuttering.                              *)
(***************************************************************************)
EXTENDS CountupRules

CONSTANTS
    Assets,    \* a non-empty set
    Step,      \* each asset's step
    CoreStep,
    MaxDelay

VARIABLE lag   \* lag[i] is Tc - Ti

Init == lag = [i \in Assets |-> 0]

AssetProgress(i) ==
    /\ AssetStride(lag[i], Step[i]) > 0
    /\ lag' = [lag EXCEPT ![i] = @ - AssetStride(@, Step[i])]

CoreProgress ==
    /\ \A i \in Assets : CoreStepFits(lag[i], CoreStep, MaxDelay)
    /\ lag' = [i \in Assets |-> lag[i] + CoreStep]

Next == CoreProgress \/ \E i \in Assets : AssetProgress(i)

\* Everyone gets its countup sooner or later.
Fairness == WF_lag(CoreProgress) /\ \A i \in Assets : WF_lag(AssetProgress(i))

Spec == Init /\ [][Next]_lag /\ Fairness
-----------------------------------------------------------------------------
\* No asset is ahead of the core.
A3 == \A i \in Assets : lag[i] >= 0

\* The core is at most MaxDelay ahead of any asset.
B3 == \A i \in Assets : lag[i] <= MaxDelay

C3 == A3 /\ B3

\* Any two assets are within MaxDelay of each other.
C5 == \A i, j \in Assets : lag[i] - lag[j] <= MaxDelay

\* There is just one tier.
TierBound == C3

DeadlockFree == ENABLED Next

Progress == []<><<CoreProgress>>_lag /\ \A i \in Assets : []<><<AssetProgress(i)>>_lag

\* The paper's design rule.  It mentions lag only so that TLC takes it as an invariant.
E1 == \A i \in DOMAIN lag : Step[i] + CoreStep <= MaxDelay
=============================================================================
