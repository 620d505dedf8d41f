% Each door has a key, but two keys may open the same door.

tff(key_type, type, key: $tType).
tff(door_type, type, door: $tType).
tff(opens_type, type, opens: key > door).

tff(reachable, axiom, ![D: door]: ?[K: key]: opens(K) = D).
tff(own_door, conjecture, ![K: key, L: key]: (opens(K) = opens(L) => K = L)).
