// A frond whose leaflets follow a drawn profile.
#define PAIRS 6
Lsystem: 1
Define: {array tilt[2] = {50, -50};}
Start: {age = 0;}
EndEach: {age = age + 1;}
derivation length: PAIRS
Axiom: A(0)
A(k) : {share = k / PAIRS;} k < PAIRS {size = 2 * func(PROFILE, share); if (age > 3) {size = size / 2;}}
    --> ;(1)F;(2)[+(tilt[0])~l(size)][+(tilt[1])~l(size)]A(k + 1)
endlsystem
