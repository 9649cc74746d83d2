-------------------------------- MODULE DSAAM -------------------------------
(***************************************************************************)
(* The operational semantics of DSAAM, from section III-B of Reymann,      *)
(* Foughali and Lacroix, "Repeatable Decentralized Simulations for         *)
(* Cyber-Physical Systems" (QRS 2019), with observation and event flows.   *)
(*                                                                         *)
(* As in the paper, a message is just the timestamp of the next one.  The  *)
(* rules look only at differences of timestamps, so after each step they   *)
(* are shifted until the least S or T is 0.  That makes the module finite. *)
(***************************************************************************)
EXTENDS Integers, Sequences

CONSTANTS
    Nodes,
    Flows,
    From,       \* each flow's source
    To,         \* each flow's set of sinks
    Kind,       \* "state", "observation" or "event"
    Start,      \* the timestamp of each flow's first message
    Periods,    \* the set of times from one message to the next
    Lookahead,  \* the least time from a cause to its event; 0 for other kinds
    Capacity,   \* of each of a flow's buffers
    Quantum,    \* events fall on its multiples
    Part        \* is equal for nodes that flows connect; each part has its own shift

VARIABLES
    vertex,  \* each node is at "Wa" (waiting), "Co" (consuming) or "Em" (emitting)
    m,       \* the flow that it has selected, or None
    next,    \* at "Em", the paper's up(S[m]), which is chosen once; otherwise 0
    alpha,   \* at "Em", the sinks still to serve
    S,       \* for each flow, the timestamp of the next message to emit
    T,       \* for each input, the timestamp of the next message to consume
    B        \* for each input, its buffer

vars == <<vertex, m, next, alpha, S, T, B>>

None == ""

In(n)  == {f \in Flows : n \in To[f]}
Out(n) == {f \in Flows : From[f] = n}

\* An input is a flow with one of its sinks.
Inputs == {i \in Flows \X Nodes : i[2] \in To[i[1]]}

Min(set) == CHOOSE x \in set : \A y \in set : x <= y

\* The least timestamp in the part of a node, given these values of S and T.
Least(node, outputs, inputs) ==
    Min({outputs[g] : g \in {h \in Flows : Part[From[h]] = Part[node]}}
        \cup {inputs[j] : j \in {l \in Inputs : Part[l[2]] = Part[node]}})

\* How far a timestamp of node x moves when the part of another node is shifted by d.
By(x, node, d) == IF Part[x] = Part[node] THEN d ELSE 0

\* Gives the variables that hold timestamps these values, with a node's part shifted.
Shift(node, newNext, newS, newT, newB) ==
    \E d \in {Least(node, newS, newT)} :
        /\ next' = [x \in Nodes |-> IF newNext[x] = 0 THEN 0 ELSE newNext[x] - By(x, node, d)]
        /\ S' = [g \in Flows |-> newS[g] - By(From[g], node, d)]
        /\ T' = [i \in Inputs |-> newT[i] - By(i[2], node, d)]
        /\ B' = [i \in Inputs |-> [k \in 1 .. Len(newB[i]) |-> newB[i][k] - By(i[2], node, d)]]

FirstTimestamp(f) == Start[f] - Min({Start[g] : g \in {h \in Flows : Part[From[h]] = Part[From[f]]}})

Init ==
    /\ vertex = [n \in Nodes |-> "Wa"]
    /\ m = [n \in Nodes |-> None]
    /\ next = [n \in Nodes |-> 0]
    /\ alpha = [n \in Nodes |-> {}]
    /\ S = [f \in Flows |-> FirstTimestamp(f)]
    /\ T = [i \in Inputs |-> FirstTimestamp(i[1])]
    /\ B = [i \in Inputs |-> <<>>]
-----------------------------------------------------------------------------
(***************************************************************************)
(* At one timestamp a node emits its state flows, then consumes, then      *)
(* emits its observations, and last the events that have no lookahead.     *)
(***************************************************************************)
Consuming == 1

Phase(f) ==
    IF Kind[f] = "observation" THEN 2
    ELSE IF Kind[f] = "event" /\ Lookahead[f] = 0 THEN 3
    ELSE 0

\* Node n has nothing to do before this phase of time t.
IsEarliest(n, t, phase) ==
    /\ \A f \in In(n)  : t < T[<<f, n>>] \/ (t = T[<<f, n>>] /\ phase <= Consuming)
    /\ \A f \in Out(n) : t < S[f] \/ (t = S[f] /\ phase <= Phase(f))

IsFull(f, n) == Len(B[<<f, n>>]) >= Capacity[f]

\* The next times at which node n does something that can cause an event.
Causes(n) == {T[<<f, n>>] : f \in In(n)} \cup {S[f] : f \in {g \in Out(n) : Kind[g] # "event"}}

\* Every event of flow f before this time is known.
Horizon(f) ==
    IF Causes(From[f]) # {} THEN Min(Causes(From[f])) + Lookahead[f]
    ELSE Min({S[g] : g \in Out(From[f])}) + (IF Lookahead[f] > 0 THEN Lookahead[f] ELSE Quantum)

\* A sink that waits on an empty buffer is a request.  The source may respond
\* ahead of its turn, if its lookahead has settled the message and no sink is full.
MayRespond(f) ==
    /\ Lookahead[f] > 0
    /\ Horizon(f) > S[f]
    /\ \A n \in To[f] : ~IsFull(f, n)
    /\ \E n \in To[f] : vertex[n] = "Co" /\ m[n] = f /\ Len(B[<<f, n>>]) = 0

\* The paper's up.  An event flow announces an event at once, or grants the horizon.
Up(f) == IF Kind[f] = "event" THEN {S[f] + Quantum, Horizon(f)} ELSE {S[f] + p : p \in Periods[f]}

\* be
BeginEmitting(n, f) ==
    /\ vertex[n] = "Wa"
    /\ IF IsEarliest(n, S[f], Phase(f)) THEN TRUE ELSE MayRespond(f)
    /\ vertex' = [vertex EXCEPT ![n] = "Em"]
    /\ m' = [m EXCEPT ![n] = f]
    /\ \E t \in Up(f) : next' = [next EXCEPT ![n] = t]
    /\ alpha' = [alpha EXCEPT ![n] = To[f]]
    /\ UNCHANGED <<S, T, B>>

\* Before any sink is served, an event may turn out to be due a little later.
Postpone(n, f) ==
    /\ vertex[n] = "Em" /\ m[n] = f
    /\ Kind[f] = "event" /\ alpha[n] = To[f]
    /\ next[n] < Horizon(f)
    /\ next' = [next EXCEPT ![n] = @ + Quantum]
    /\ UNCHANGED <<vertex, m, alpha, S, T, B>>

\* snd at n, together with recv at the sink
Send(n, f, sink) ==
    /\ vertex[n] = "Em" /\ m[n] = f
    /\ sink \in alpha[n]
    /\ ~IsFull(f, sink)
    /\ B' = [B EXCEPT ![<<f, sink>>] = Append(@, next[n])]
    /\ alpha' = [alpha EXCEPT ![n] = @ \ {sink}]
    /\ UNCHANGED <<vertex, m, next, S, T>>

\* ee
EndEmitting(n, f) ==
    /\ vertex[n] = "Em" /\ m[n] = f
    /\ alpha[n] = {}
    /\ vertex' = [vertex EXCEPT ![n] = "Wa"]
    /\ m' = [m EXCEPT ![n] = None]
    /\ Shift(n, [next EXCEPT ![n] = 0], [S EXCEPT ![f] = next[n]], T, B)
    /\ UNCHANGED alpha

MayConsume(n, f) == vertex[n] = "Wa" /\ IsEarliest(n, T[<<f, n>>], Consuming)

\* bc
BeginConsuming(n, f) ==
    /\ MayConsume(n, f)
    /\ vertex' = [vertex EXCEPT ![n] = "Co"]
    /\ m' = [m EXCEPT ![n] = f]
    /\ UNCHANGED <<next, alpha, S, T, B>>

\* The first message of a buffer, as a set that is empty if the buffer is.
First(buffer) == IF Len(buffer) = 0 THEN {} ELSE {Head(buffer)}

\* ec
EndConsuming(n, f) ==
    /\ vertex[n] = "Co" /\ m[n] = f
    /\ \E t \in First(B[<<f, n>>]) :
           Shift(n, next, S, [T EXCEPT ![<<f, n>>] = t], [B EXCEPT ![<<f, n>>] = Tail(@)])
    /\ vertex' = [vertex EXCEPT ![n] = "Wa"]
    /\ m' = [m EXCEPT ![n] = None]
    /\ UNCHANGED alpha

Moves(n) ==
    \/ \E f \in Out(n) : BeginEmitting(n, f) \/ Postpone(n, f) \/ EndEmitting(n, f)
    \/ \E f \in Out(n) : \E sink \in To[f] : Send(n, f, sink)
    \/ \E f \in In(n) : BeginConsuming(n, f) \/ EndConsuming(n, f)

Next == \E n \in Nodes : Moves(n)

Fairness == \A n \in Nodes : WF_vars(Moves(n))

Spec == Init /\ [][Next]_vars /\ Fairness
-----------------------------------------------------------------------------
(***************************************************************************)
(* The four rules of section II.  No timestamp decreases and each is dealt *)
(* with, so each rule is a claim about the message that a node selects.    *)
(***************************************************************************)

\* Messages are consumed by increasing timestamp.
Rule1 == \A n \in Nodes : vertex[n] = "Co" => \A f \in In(n) : T[<<m[n], n>>] <= T[<<f, n>>]

\* Emitting forbids consuming, later, what the message should have depended on.
Rule2 ==
    \A n \in Nodes : vertex[n] = "Em" =>
        \A f \in In(n) : IF Kind[m[n]] = "state" THEN T[<<f, n>>] >= S[m[n]]
                         ELSE T[<<f, n>>] > S[m[n]] - Lookahead[m[n]]

\* Consuming forbids emitting, later, what should have come first.
Rule3 ==
    \A n \in Nodes : vertex[n] = "Co" =>
        \A f \in Out(n) : IF Phase(f) < Consuming THEN S[f] > T[<<m[n], n>>]
                          ELSE S[f] >= T[<<m[n], n>>]

\* The timestamp of the next message that a sink is to be sent.
Served(f, n) == IF vertex[From[f]] = "Em" /\ m[From[f]] = f /\ n \notin alpha[From[f]] THEN next[From[f]] ELSE S[f]

\* No message is lost: each buffer leads from T, a period at a time, to its source.
Rule4 ==
    \A i \in Inputs :
        LET chain == <<T[i]>> \o B[i] IN
        /\ chain[Len(chain)] = Served(i[1], i[2])
        /\ \A k \in 1 .. Len(B[i]) : IF Kind[i[1]] = "event" THEN chain[k + 1] > chain[k]
                                     ELSE (chain[k + 1] - chain[k]) \in Periods[i[1]]

\* Theorem 1.
DeadlockFree == ENABLED Next

Progress == \A n \in Nodes : []<><<Moves(n)>>_vars

\* No node ever has a choice of inputs, so no schedule changes their order.
Repeatable == \A n \in Nodes : \A f, g \in In(n) : (MayConsume(n, f) /\ MayConsume(n, g)) => f = g
=============================================================================
