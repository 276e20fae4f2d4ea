# A coral whose colour changes at each fork
recursion 4
angle 25
thickness 30
shape 1
color 3 240 120 90
axiom c(2)FA
rule A = c'(.8)!(.9)[&t(.1)FA]>(120)[&ZA]>(120)[&~(10)FA]
