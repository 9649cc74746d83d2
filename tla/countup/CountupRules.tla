---------------------------- MODULE CountupRules ----------------------------
(***************************************************************************)
(* The rules of the Hakoniwa countup protocol, between one core and one    *)
(* member.  Labels such as (a.1) are those of its paper.                   *)
(*                                                                         *)
(* Every rule looks only at the member's lag, Tc - Ti.  Modules Countup    *)
(* and Federates keep lags and not clocks, which makes them finite.        *)
(***************************************************************************)
EXTENDS Integers

CONSTANTS
    Guard,   \* "projected", as in the paper, or "current", as shipped
    Advance  \* "fixed", or "catch-up" as in the note to (a.2)

\* (a.1): a member does not pass its core.
WholeStepFits(behind, step) == step <= behind

\* How far an asset advances at a countup.  0 means that it retains its time.
AssetStride(behind, step) ==
    IF WholeStepFits(behind, step) THEN step
    ELSE IF Advance = "catch-up" THEN behind
    ELSE 0

\* (b.1): a core does not get too far ahead of a clock that it sees.
CoreStepFits(behind, step, maxDelay) ==
    IF Guard = "projected" THEN behind + step <= maxDelay
    ELSE behind < maxDelay
=============================================================================
