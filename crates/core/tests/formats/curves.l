; Three small drawings.
{ A block of prose, with no name and no start. }

Koch { ; the snowflake
  Angle 6
  Axiom F--F--F
  F=F+F-
  f=-f+f
}

Spiral&1 {
  angle=8
  axiom c4x
  x=d\30@.9<1x
}

Comb { Angle 4  Axiom F!+F\90D@iq4MG  Q=QQ }
