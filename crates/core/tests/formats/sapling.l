/* A sapling that stops at a ceiling. */
#define STEPS 6
#define RATIO 0.8
#define TURN(a) +(a)/(137.5)
Lsystem: 1
Seed: 3
derivation length: STEPS
ignore: +/
Axiom: #(0.2)A(1)?P(0,0,0)

A(s) > ?P(x,y,z) : y < 2.5 --> I(s)
	[TURN(30+ran(10))!B]A(s*RATIO)
A(s) --> *
B --> I(cos(60))~l(0.3) : 2
B --> I(0.2) : 1

homomorphism
I(s) --> F(s)
endlsystem
